/*
 * What the parts of the controller share. Each part is the twin of the TypeScript files that it names, where the reasons
 * are given. The arithmetic is in the same order, so that both give the same efforts.
 */
#ifndef COASTLINE_INTERNAL_H
#define COASTLINE_INTERNAL_H

#include <math.h>

#include "coastline.h"
#include "layout.h"

#define MT COASTLINE_MT
#define SH COASTLINE_SH
#define CO COASTLINE_CO
#define RB COASTLINE_RB
#define MB COASTLINE_MB
#define INF ((double)INFINITY)
#define NOT_SET ((double)NAN)

enum { POSITION, SPEED, BIAS, TRACTION_GAIN, BRAKE_GAIN, TRACTION_STRETCH, BRAKE_STRETCH, STATES };
enum { FORCE, POWER, RESISTANCE, LOAD, LASTING };

typedef coastline_regime Regime;
typedef struct { double force, power, resistance; } Factors;
typedef struct { double position, kinetic, speed, time; } Motion;

typedef struct {
  const Leg *leg;
  const Stage *stages;
  int index;
  double position, speed, time, stride, target;
  Regime regime;
} Situation;

typedef struct {
  double sd, along, scale_before, scale_after, condition_share, condition_sd;
  int boundary, column, condition;
} Reader;

typedef struct {
  Reader reader, ahead;
  double slack, fastest_sd, traction_delay, time, stride, position, speed;
  int index, pressures[MOST_GOALS];
} Schedule;

typedef struct {
  double position, kinetic;
  int index, below_floor, capped;
} Coast;

typedef struct {
  double state[LASTING], covariance[LASTING][LASTING], prior_sds[LASTING], leverage[LASTING];
  double resistance, resistance_sd, surplus, length, surprise;
  int active;
} Estimator;

typedef struct {
  double level, lag, cycles, share, stretch, history[HISTORY];
  int newest;
} Actuator;

typedef struct { double impulse, moment, level, delay, lag; } Pending;

typedef struct {
  double state[STATES], covariance[STATES][STATES];
  double scale, scale_sd, reference;
  Actuator traction_copy, brake_copy;
  Pending traction, brake;
  double traction_level, brake_level, pull, hold, drag, useful_level;
} Observer;

typedef struct {
  double horizon, position, speed, drag;
  int index;
} Preview;

typedef struct {
  Preview for_traction, for_brake;
  double curve_target, brake_shortfall, caution, effort;
  int on_curve, stopping;
} Regulator;

typedef struct {
  const Header *header;
  const double *doubles;
  const float *floats;
  Factors factors;
  Estimator estimator;
  Observer observer;
  Regulator regulator;
  Schedule schedule;
  Coast coast;
  /* Where the train is, and the preview that the tables are asked for. */
  Situation here, now;
  coastline_command answer;
  double stop_reserve, last_target, last_balise, arrival, upset_until;
  int steady, next_balise, missed_balise, under_way;
  coastline_degradation upset;
} Controller;

static inline double lesser(double a, double b) { return a < b ? a : b; }
static inline double greater(double a, double b) { return a > b ? a : b; }
static inline double sign_of(double x) { return x > 0 ? 1 : x < 0 ? -1 : 0; }
static inline double squared(double x) { return x * x; }
static inline double kinetic_of(double speed) { return 0.5 * speed * speed; }
static inline double speed_of(double kinetic) { return kinetic > 0 ? sqrt(2 * kinetic) : 0; }

/* The tables hold counts, and the places of lists, as doubles. */
static inline const double *list_at(const Controller *c, double place) { return c->doubles + (size_t)place; }
#define LIST(type, place) ((const type *)(const void *)list_at(c, place))

static inline double braking_curve_at(const Stage *s, double position) { return s->exit + s->rate * (s->end - position); }
static inline double protection_at(const Stage *s, double position) {
  return lesser(kinetic_of(s->limit), braking_curve_at(s, position));
}
static inline double line_work_at(const Stage *s, double position) { return s->line_work + s->line_force * (position - s->start); }

/* model.c */
double coastline_interpolate(const Controller *c, const Curve *curve, double x);
double coastline_decay(double x);
int coastline_stage_at(const Situation *on, double position, int hint);
double coastline_traction(const Controller *c, const Stage *stage, double speed);
double coastline_full_brake(const Controller *c, double speed);
double coastline_resistance(const Controller *c, const Stage *stage, double speed);
double coastline_drag(const Controller *c, const Stage *stage, double speed);
double coastline_acceleration(const Controller *c, Regime regime, const Stage *stage, double speed);
int coastline_move(const Controller *c, Motion *m, const Stage *stage, double end, Regime regime, double target);
int coastline_cross(const Controller *c, Motion *m, const Stage *stage);

/* tables.c */
coastline_status coastline_open(Controller *c, const void *tables, size_t size);

/* schedule.c */
void coastline_schedule_at(Controller *c, int index, double position, double speed, double time);
double coastline_target(Controller *c, double deviations, int braking);
double coastline_time_to_earliest(const Controller *c, const Goal *goal);
double coastline_earliness(Controller *c, const Goal *goal, double speed);

/* rule.c */
void coastline_decide(Controller *c);

/* estimator.c */
void coastline_estimator_start(Controller *c);
void coastline_estimator_reload(Controller *c);
void coastline_estimator_observe(Controller *c, int index);
double coastline_with_load(const Estimator *e, int i, int j);

/* observer.c */
void coastline_observer_start(Controller *c);
void coastline_forget_brake(Controller *c);
double coastline_sd(const Observer *o, int part);
void coastline_observer_restart(Controller *c, double position, double speed, int relocated);
void coastline_advance(Controller *c, double elapsed, int cycles);
int coastline_observe(Controller *c, double position, double speed, int relocated, int after_gap);
void coastline_assess(Controller *c);

/* regulator.c */
void coastline_look(Controller *c);
double coastline_follow(Controller *c, Regime regime, double target);

#endif
