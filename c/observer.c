/* Follows the vehicle: src/model/actuator.ts, and in src/onboard/estimation motion-filter.ts, odometer.ts and vehicle-observer.ts. */
#include <string.h>

#include "internal.h"

static void set_stretch(Actuator *a, const Response *response, double cycle, double stretch) {
  if (fabs(stretch - a->stretch) < 1e-3) return;
  a->stretch = stretch;
  a->lag = response->lag * stretch;
  a->cycles = (response->delay * stretch) / cycle;
  a->share = 1 - coastline_decay(cycle / a->lag);
}

static void release(Actuator *a) {
  a->level = 0;
  memset(a->history, 0, sizeof a->history);
}

static void follow(Actuator *a, double demand, double most_change, double ceiling) {
  const double before = a->level, level = before + greater(-most_change, lesser(most_change, a->share * (demand - before)));
  a->level = level < 1e-9 ? 0 : level;
  a->newest = (a->newest + 1) % HISTORY;
  a->history[a->newest] = lesser(0.5 * (before + a->level), ceiling);
}

static double ago(const Actuator *a, int cycles) { return a->history[(a->newest + HISTORY - cycles) % HISTORY]; }

static double delivered(const Actuator *a, int earlier) {
  const int whole = (int)a->cycles;
  const double newer = ago(a, whole + earlier);
  return newer + (a->cycles - whole) * (ago(a, whole + earlier + 1) - newer);
}

static void read_pending(Pending *p, const Actuator *a, double cycle) {
  const int whole = (int)a->cycles;
  const double part = a->cycles - whole;
  double impulse = part * ago(a, whole), moment = 0.5 * part * impulse;
  for (int i = 0; i < whole; i++) {
    const double level = ago(a, whole - 1 - i);
    impulse += level;
    moment += level * (part + i + 0.5);
  }
  const Pending read = {impulse * cycle, moment * cycle * cycle, a->level, a->cycles * cycle, a->lag};
  *p = read;
}

static void forget(Observer *o, int part, double value, double sd) {
  for (int i = 0; i < STATES; i++) o->covariance[i][part] = o->covariance[part][i] = 0;
  o->covariance[part][part] = sd * sd;
  o->state[part] = value;
}

double coastline_sd(const Observer *o, int part) { return sqrt(greater(0, o->covariance[part][part])); }

static double speed_variance(const Controller *c) { return squared(c->header->speed_sd) + squared(MOTION_FILTER_SPEED_SD); }
static double timing_sd(const Controller *c) { return greater(c->header->timing_sd, MOTION_FILTER_LEAST_TIMING_SD); }

void coastline_forget_brake(Controller *c) {
  forget(&c->observer, BRAKE_GAIN, c->header->brake_mean, greater(c->header->brake_sd, MOTION_FILTER_LEAST_BRAKE_SD));
}

static void place(Controller *c, double position, double speed) {
  forget(&c->observer, POSITION, position, MOTION_FILTER_POSITION_SD);
  forget(&c->observer, SPEED, speed, speed > 0 ? sqrt(speed_variance(c)) : 0);
}

void coastline_observer_start(Controller *c) {
  Observer *o = &c->observer;
  const Header *h = c->header;
  forget(o, BIAS, 0, MOTION_FILTER_BIAS_SD);
  forget(o, TRACTION_GAIN, 1, MOTION_FILTER_TRACTION_SD);
  forget(o, TRACTION_STRETCH, h->timing_mean, timing_sd(c));
  forget(o, BRAKE_STRETCH, h->timing_mean, timing_sd(c));
  coastline_forget_brake(c);
  set_stretch(&o->traction_copy, &h->traction_response, h->cycle, 1);
  set_stretch(&o->brake_copy, &h->brake_response, h->cycle, 1);
  o->scale = h->scale_mean;
  o->scale_sd = h->scale_sd;
  o->reference = NOT_SET;
}

static void predict(Controller *c, const double slopes[STATES], double drag, double interval) {
  double *state = c->observer.state, (*p)[STATES] = c->observer.covariance, work[STATES], variance = 0;
  const double traction = slopes[TRACTION_GAIN], brake = -slopes[BRAKE_GAIN];
  const double acceleration = state[TRACTION_GAIN] * traction - state[BRAKE_GAIN] * brake - drag + state[BIAS];
  const double reached = greater(0, state[SPEED] + acceleration * interval);
  state[POSITION] += 0.5 * (state[SPEED] + reached) * interval;
  state[SPEED] = reached;
  for (int j = 0; j < STATES; j++) {
    double sum = 0;
    for (int i = BIAS; i < STATES; i++) sum += slopes[i] * p[i][j];
    work[j] = sum * interval;
    variance += work[j] * slopes[j] * interval;
  }
  const double pp = p[0][0], ps = p[0][1], ss = p[1][1], half = 0.5 * interval;
  for (int j = BIAS; j < STATES; j++) {
    p[j][0] = p[0][j] += interval * p[1][j] + half * work[j];
    p[j][1] = p[1][j] += work[j];
  }
  const double misfit = MOTION_FILTER_MISFIT * timing_sd(c) * (fabs(slopes[TRACTION_STRETCH]) + fabs(slopes[BRAKE_STRETCH]));
  variance += (squared(MOTION_FILTER_SPEED_DRIFT) + misfit * misfit) * interval;
  const double crossed = work[POSITION] + interval * work[SPEED];
  p[0][0] = pp + interval * (2 * ps + interval * ss) + 2 * half * crossed + half * half * variance;
  p[0][1] = p[1][0] = ps + interval * ss + crossed + half * (work[SPEED] + variance);
  p[1][1] = ss + 2 * work[SPEED] + variance;
  p[BIAS][BIAS] += squared(MOTION_FILTER_BIAS_DRIFT) * interval;
  if (traction > 0) p[TRACTION_GAIN][TRACTION_GAIN] += squared(MOTION_FILTER_TRACTION_DRIFT * traction) * interval;
  if (brake > 0) p[BRAKE_GAIN][BRAKE_GAIN] += squared(MOTION_FILTER_BRAKE_DRIFT * brake) * interval;
}

static void measure(Observer *o, int part, double value, double noise) {
  const double weight = 1 / (o->covariance[part][part] + noise), miss = value - o->state[part];
  double work[STATES];
  memcpy(work, o->covariance[part], sizeof work);
  for (int i = 0; i < STATES; i++) {
    const double gain = work[i] * weight;
    o->state[i] += gain * miss;
    for (int j = i; j < STATES; j++) {
      o->covariance[i][j] -= gain * work[j];
      o->covariance[j][i] = o->covariance[i][j];
    }
  }
}

static int correct(Controller *c, double position, double speed) {
  Observer *o = &c->observer;
  const int smooth = fabs(position - o->state[POSITION]) < MOTION_FILTER_JUMP + 5 * coastline_sd(o, POSITION);
  if (smooth) measure(o, POSITION, position, squared(MOTION_FILTER_POSITION_SD));
  else forget(o, POSITION, position, MOTION_FILTER_POSITION_SD);
  measure(o, SPEED, speed, speed_variance(c));
  o->state[SPEED] = greater(o->state[SPEED], 0);
  for (int i = TRACTION_GAIN; i < STATES; i++)
    o->state[i] = lesser(greater(o->state[i], MOTION_FILTER_LEAST_FACTOR), MOTION_FILTER_MOST_FACTOR);
  return smooth;
}

static double position_of(Observer *o, double reading) {
  if (isnan(o->reference)) o->reference = reading;
  return o->reference + (reading - o->reference) / o->scale;
}

static void relocate(Controller *c, double reading, double reckoned) {
  Observer *o = &c->observer;
  const double distance = reading - o->reference, excess = reckoned - reading;
  const double noise = 2 * squared(c->header->balise_sd) + squared(ODOMETER_FORECAST_SD);
  const double variance = squared(distance * o->scale_sd) + noise;
  o->reference = reading;
  if (!(excess * excess < squared(ODOMETER_GATE) * variance)) return;
  o->scale *= 1 + (squared(o->scale_sd) * distance * excess) / variance;
  o->scale_sd *= sqrt(noise / variance);
}

void coastline_observer_restart(Controller *c, double position, double speed, int relocated) {
  Observer *o = &c->observer;
  if (relocated) relocate(c, position, NOT_SET);
  place(c, position_of(o, position), speed / o->scale);
  release(&o->traction_copy);
  release(&o->brake_copy);
  o->traction_level = o->brake_level = 0;
}

void coastline_advance(Controller *c, double elapsed, int cycles) {
  Observer *o = &c->observer;
  const Header *h = c->header;
  const Stage *stage = c->here.stages + c->here.index;
  const Response *traction = &h->traction_response, *brake = &h->brake_response;
  for (int n = 0; n < cycles; n++) {
    const double speed = o->state[SPEED];
    const double pull = coastline_traction(c, stage, speed) / h->inertia, hold = coastline_full_brake(c, speed) / h->inertia;
    follow(&o->traction_copy, greater(c->answer.effort, 0), (h->jerk * h->cycle) / pull, o->useful_level);
    follow(&o->brake_copy, greater(-c->answer.effort, 0), (h->jerk * h->cycle) / hold, 1);
    o->traction_level = delivered(&o->traction_copy, 0);
    o->brake_level = delivered(&o->brake_copy, 0);
    const double traction_lag = (pull * (o->traction_level - delivered(&o->traction_copy, 1)) * (traction->delay + traction->lag)) / h->cycle;
    const double brake_lag = (hold * (o->brake_level - delivered(&o->brake_copy, 1)) * (brake->delay + brake->lag)) / h->cycle;
    const double slopes[STATES] = {0, 0, 1, pull * o->traction_level, -(hold * o->brake_level), -traction_lag, brake_lag};
    predict(c, slopes, coastline_drag(c, stage, speed) / h->inertia, elapsed / cycles);
  }
}

int coastline_observe(Controller *c, double position, double speed, int relocated, int after_gap) {
  Observer *o = &c->observer;
  if (relocated) {
    const double before = o->scale;
    relocate(c, position, after_gap ? NOT_SET : o->state[POSITION]);
    o->state[POSITION] = position;
    o->state[SPEED] *= before / o->scale;
  }
  if (speed == 0) place(c, position_of(o, position), 0);
  return speed == 0 || correct(c, position_of(o, position), speed / o->scale);
}

void coastline_assess(Controller *c) {
  Observer *o = &c->observer;
  const Header *h = c->header;
  const Stage *stage = c->here.stages + c->here.index;
  const double speed = o->state[SPEED];
  set_stretch(&o->traction_copy, &h->traction_response, h->cycle, o->state[TRACTION_STRETCH]);
  set_stretch(&o->brake_copy, &h->brake_response, h->cycle, o->state[BRAKE_STRETCH]);
  read_pending(&o->traction, &o->traction_copy, h->cycle);
  read_pending(&o->brake, &o->brake_copy, h->cycle);
  o->pull = (o->state[TRACTION_GAIN] * coastline_traction(c, stage, speed)) / h->inertia;
  o->hold = (o->state[BRAKE_GAIN] * coastline_full_brake(c, speed)) / h->inertia;
  o->drag = coastline_drag(c, stage, speed) / h->inertia - o->state[BIAS];
  o->useful_level = greater(0, h->max_acceleration + o->drag) / greater(o->pull, OBSERVER_LEAST_FORCE);
  o->traction.level = lesser(o->traction.level, o->useful_level);
  const double lag = o->traction.lag, step = o->pull * o->traction.level * OBSERVER_SUDDEN_SHARE;
  if (step > h->jerk * lag) o->traction.lag = step / (2 * h->jerk) + (h->jerk * lag * lag) / (2 * step);
}
