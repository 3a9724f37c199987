/* The cycle of the controller: src/onboard/control/autopilot.ts. */
#include <string.h>

#include "internal.h"

typedef char the_state_fits[sizeof(Controller) <= sizeof(coastline_controller) ? 1 : -1];

static const Leg *legs_of(const Controller *c) { return LIST(Leg, c->header->legs); }
static const Leg *last_leg(const Controller *c) { return legs_of(c) + (int)c->header->leg_count - 1; }

static void enter(const Controller *c, Situation *situation, const Leg *leg) {
  situation->leg = leg;
  situation->stages = LIST(Stage, leg->stages);
  situation->index = 0;
  situation->position = situation->target = NOT_SET;
  situation->regime = MT;
}

coastline_status coastline_start(coastline_controller *controller, const void *tables, size_t size) {
  Controller *c = (Controller *)(void *)controller;
  memset(c, 0, sizeof *c);
  c->header = NULL;
  if (coastline_open(c, tables, size) != COASTLINE_OK) return COASTLINE_BAD_TABLES;
  coastline_estimator_start(c);
  coastline_observer_start(c);
  c->here.time = NOT_SET;
  c->last_target = INF;
  c->last_balise = c->arrival = c->upset_until = -INF;
  return COASTLINE_OK;
}

static void begin(Controller *c, double position, double speed, int relocated) {
  const Leg *leg = legs_of(c);
  while (leg < last_leg(c) && leg->end <= position + (speed == 0 ? PLATFORM_REACH : 0)) leg++;
  enter(c, &c->here, leg);
  c->here.speed = speed;
  c->under_way = position > leg->start + PLATFORM_REACH;
  while (c->next_balise < c->header->balise_count && list_at(c, c->header->balises)[c->next_balise] <= position) c->next_balise++;
  coastline_observer_restart(c, position, speed, relocated);
}

static void report(Controller *c, coastline_degradation upset, double time, double caution) {
  c->upset = upset;
  c->upset_until = time + DEGRADED_MEMORY;
  c->regulator.caution = greater(c->regulator.caution, caution);
}

static void arrive(Controller *c, double time) {
  c->arrival = time;
  c->under_way = c->regulator.stopping = 0;
  c->regulator.effort = 0;
  c->answer.arrived = c->here.leg == last_leg(c);
  if (c->answer.arrived) return;
  enter(c, &c->here, c->here.leg + 1);
  c->here.speed = 0;
  coastline_estimator_reload(c);
  coastline_forget_brake(c);
}

static void observe(Controller *c, double position, double speed, double time, int relocated) {
  const double cycle = c->header->cycle, elapsed = time - c->here.time;
  const int gap = elapsed > DEGRADED_GAP_CYCLES * cycle;
  if (elapsed > LONGEST_GAP || (gap && speed == 0)) coastline_observer_restart(c, position, speed, relocated);
  else {
    if (elapsed > 0) coastline_advance(c, elapsed, (int)greater(1, floor(elapsed / cycle + 0.5)));
    if (!coastline_observe(c, position, speed, relocated, gap)) report(c, COASTLINE_POSITION, time, 0);
  }
  if (gap && speed > 0) report(c, COASTLINE_GAP, time, lesser(elapsed, LONGEST_GAP));
  if (speed == 0 && c->under_way && c->observer.state[POSITION] >= c->here.leg->end - PLATFORM_REACH) arrive(c, gap ? c->here.time : time);
}

static void watch(Controller *c, int relocated) {
  const Observer *o = &c->observer;
  const Header *h = c->header;
  Regulator *r = &c->regulator;
  const double *balises = list_at(c, h->balises), position = c->here.position;
  const double reach = DEGRADED_BALISE_REACH + REGULATOR_DOUBT * (fabs(position - o->reference) * o->scale_sd) + c->here.speed * h->cycle;
  if (relocated) {
    c->missed_balise = 0;
    c->last_balise = position;
  }
  for (; c->next_balise < h->balise_count && balises[c->next_balise] < position - reach; c->next_balise++)
    if (c->last_balise < balises[c->next_balise] - DEGRADED_BALISE_REACH) c->missed_balise = 1;
  if (o->state[BRAKE_GAIN] + REGULATOR_DOUBT * coastline_sd(o, BRAKE_GAIN) < h->weakest_brake - DEGRADED_BRAKE_SHORTFALL)
    r->brake_shortfall = greater(r->brake_shortfall, 1 - o->state[BRAKE_GAIN] / h->weakest_brake);
  const double stretch = greater(o->state[BRAKE_STRETCH] - coastline_sd(o, BRAKE_STRETCH), o->state[TRACTION_STRETCH] - coastline_sd(o, TRACTION_STRETCH));
  const int upset = c->here.time < c->upset_until;
  if (!upset) r->caution = 0;
  if (r->brake_shortfall > 0) c->answer.degraded = COASTLINE_BRAKE;
  else if (upset) c->answer.degraded = c->upset;
  else if (c->missed_balise) c->answer.degraded = COASTLINE_BALISE;
  else c->answer.degraded = stretch > h->longest_stretch + DEGRADED_TIMING_EXCESS ? COASTLINE_LAG : COASTLINE_SOUND;
}

static void stand(Controller *c, double speed) {
  const double rolling = greater(0, -c->observer.drag) / c->observer.hold;
  c->answer.effort = speed > 0 ? -1 : -lesser(1, REGULATOR_HOLDING_BRAKE + rolling);
  c->answer.regime = MB;
  c->answer.target_speed = 0;
}

static void drive(Controller *c, double time) {
  Situation *now = &c->now;
  const Leg *leg = c->here.leg;
  const Goal *stop = LIST(Goal, leg->goals) + (int)leg->goal_count - 1;
  coastline_look(c);
  const Preview *p = c->regulator.effort < 0 ? &c->regulator.for_brake : &c->regulator.for_traction;
  if (now->leg != leg) {
    enter(c, now, leg);
    c->stop_reserve = stop->reserve;
  }
  now->position = lesser(greater(p->position, leg->start), leg->end - 1e-6);
  now->index = coastline_stage_at(now, now->position, now->index);
  now->speed = greater(p->speed, 0);
  now->time = time + p->horizon;
  now->stride = greater(p->speed * c->header->cycle, FIXES_EXACT_POSITION);
  if (leg->aims.count > 0 && now->speed < PLATFORM_STANDING && now->position < leg->start + PLATFORM_LENGTH)
    c->stop_reserve = leg->reserve + coastline_interpolate(c, &leg->aims, leg->due - now->time);
  coastline_decide(c);
  c->answer.effort = coastline_follow(c, now->regime, now->target);
  c->answer.regime = c->regulator.on_curve ? MB : now->regime;
  c->answer.target_speed = c->regulator.on_curve ? c->regulator.curve_target : now->target;
}

static coastline_status check(const Controller *c, double position, double speed, double time) {
  if (!c->header) return COASTLINE_BAD_TABLES;
  if (!(isfinite(position) && isfinite(speed) && isfinite(time) && speed >= 0)) return COASTLINE_BAD_FIX;
  if (time < c->here.time) return COASTLINE_TIME_BACKWARDS;
  const int off = position < legs_of(c)->start - PLATFORM_REACH || position > last_leg(c)->end + PLATFORM_REACH;
  return isnan(c->here.time) && off ? COASTLINE_OFF_JOURNEY : COASTLINE_OK;
}

coastline_status coastline_step(coastline_controller *controller, double position, double speed, double time, int relocated, coastline_command *command) {
  static const coastline_command full_brake = {-1, 0, 0, MB, COASTLINE_SOUND, 0};
  Controller *c = (Controller *)(void *)controller;
  const coastline_status status = check(c, position, speed, time);
  *command = full_brake;
  if (status != COASTLINE_OK) return status;
  if (isnan(c->here.time)) begin(c, position, speed, relocated);
  else observe(c, position, speed, time, relocated);
  Situation *here = &c->here;
  const int index = coastline_stage_at(here, c->observer.state[POSITION], here->index);
  coastline_estimator_observe(c, index);
  here->index = index;
  here->position = c->observer.state[POSITION];
  here->speed = c->observer.state[SPEED];
  here->time = time;
  coastline_assess(c);
  watch(c, relocated);
  c->under_way |= speed > 0;
  const double departure = greater(c->arrival + here->leg->min_dwell, here->leg->departure);
  c->answer.wait = c->under_way || c->answer.arrived ? 0 : greater(0, departure - time);
  if (here->leg->ends_at_rest == 0 && here->position >= here->leg->end) c->answer.arrived = 1;
  if (c->answer.wait > 0.5 * c->header->cycle || (c->answer.arrived && here->leg->ends_at_rest != 0)) stand(c, speed);
  else drive(c, time);
  *command = c->answer;
  return COASTLINE_OK;
}
