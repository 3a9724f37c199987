/* Turns advice into an effort: src/onboard/control/regulator.ts. */
#include "internal.h"

static double position_sd(const Observer *o, double position) { return fabs(position - o->reference) * o->scale_sd; }

static void renew(Controller *c, Preview *p, double horizon) {
  const Observer *o = &c->observer;
  const Pending *traction = &o->traction, *brake = &o->brake;
  const Stage *stages = c->here.stages, *here = stages + c->here.index;
  const double position = o->state[POSITION], speed = o->state[SPEED], inertia = c->header->inertia;
  const double reach = lesser(position + speed * horizon, c->here.leg->end);
  p->index = coastline_stage_at(&c->here, reach, p->index);
  const double slope = reach > position + 0.1 ? (line_work_at(stages + p->index, reach) - line_work_at(here, position)) / (reach - position) : here->line_force;
  const double drag = o->drag + (slope - here->line_force) / inertia;
  const double pulling = traction->level * traction->lag, holding = brake->level * brake->lag;
  const double impulse = o->pull * (traction->impulse + pulling) - o->hold * (brake->impulse + holding);
  const double moment = o->pull * (traction->moment + pulling * (traction->delay + traction->lag)) -
                        o->hold * (brake->moment + holding * (brake->delay + brake->lag));
  p->horizon = horizon;
  p->position = position + ((speed + impulse - 0.5 * drag * horizon) * horizon - moment);
  p->speed = speed + impulse - drag * horizon;
  p->index = coastline_stage_at(&c->here, p->position, p->index);
  p->drag = o->drag + (coastline_drag(c, stages + p->index, greater(0, p->speed)) - coastline_drag(c, here, speed)) / inertia;
}

void coastline_look(Controller *c) {
  renew(c, &c->regulator.for_traction, c->observer.traction.delay + c->observer.traction.lag);
  renew(c, &c->regulator.for_brake, c->observer.brake.delay + c->observer.brake.lag);
}

static double approach(const Controller *c, double gap, const Preview *p) {
  const double settling = greater(REGULATOR_SETTLING * p->horizon, 2 * c->header->cycle), size = fabs(gap);
  return sign_of(gap) * lesser(size / settling, sqrt(2 * REGULATOR_JERK_SHARE * c->header->jerk * size));
}

static double limit_around(const Controller *c, const Preview *p) {
  const Stage *stages = c->here.stages;
  const double reach = REGULATOR_DOUBT * position_sd(&c->observer, p->position);
  double limit = stages[p->index].limit;
  for (int i = p->index - 1; i >= 0 && stages[i].end > p->position - reach; i--) limit = lesser(limit, stages[i].limit);
  for (int i = p->index + 1; i < c->here.leg->stage_count && stages[i].start < p->position + reach; i++) limit = lesser(limit, stages[i].limit);
  return limit * (1 - REGULATOR_DOUBT * c->observer.scale_sd);
}

static double deceleration_to_rest(const Observer *o, double distance, double usual) {
  const Pending *b = &o->brake;
  const double speed = o->state[SPEED] - o->hold * b->impulse - o->drag * b->delay;
  const double left = distance - ((o->state[SPEED] - o->hold * b->impulse - 0.5 * o->drag * b->delay) * b->delay + o->hold * b->moment);
  const double first = o->hold * b->level + o->drag;
  if (speed <= 0) return usual;
  if (left <= 0) return greater(first, usual) / EASED_SHARE;
  double low = 0, high = (4 * left) / speed, demand = usual;
  for (int i = 0; i < STOP_ITERATIONS; i++) {
    const double time = 0.5 * (low + high), settled = b->lag * (1 - coastline_decay(time / b->lag));
    demand = (speed - first * settled) / (time - settled);
    if (speed * time - 0.5 * demand * time * time - (first - demand) * b->lag * (time - settled) > left) high = time;
    else low = time;
  }
  return lesser(greater(demand, EASED_SHARE * usual), greater(first, usual / squared(EASED_SHARE)));
}

static double allowed_by_curve(Controller *c) {
  const Observer *o = &c->observer;
  Regulator *r = &c->regulator;
  const Preview *p = &r->for_brake;
  const Leg *leg = c->here.leg;
  const double speed = p->speed, lateness = coastline_sd(o, BRAKE_STRETCH) * p->horizon;
  const double doubt = REGULATOR_DOUBT * position_sd(o, p->position);
  const double ahead = p->position + doubt + greater(0, speed) * lateness + greater(0, speed - GUARD_SLOW) * r->caution;
  const int index = (int)c->here.stages[coastline_stage_at(&c->here, ahead, p->index)].next_braking;
  if (index < 0) return INF;
  const Stage *stage = c->here.stages + index;
  const double target = stage->brake_target, planned = stage->rate;
  const double share = planned > 0 ? greater(EASED_SHARE, 1 - (r->brake_shortfall * (planned - p->drag)) / planned) : 1;
  const double rate = share * planned;
  const int stops = target == 0 && leg->ends_at_rest != 0;
  double place = ahead - 0.5 * greater(0, rate - p->drag) * squared(o->brake.lag);
  r->curve_target = target;
  if (stops) {
    const double eased = lesser(rate, greater(EASED_SHARE * rate, p->drag)), easing = eased * c->header->easing_time;
    if (o->state[SPEED] == 0) r->stopping = 0;
    else if (speed <= easing && leg->end - p->position < 2 * easing * c->header->easing_time + 1) r->stopping = 1;
    if (r->stopping) return -deceleration_to_rest(o, leg->end - o->state[POSITION], eased);
    place += kinetic_of(easing) * (1 / eased - 1 / rate);
  }
  const double on_curve = speed_of(kinetic_of(target) + share * (braking_curve_at(stage, place) - kinetic_of(target)));
  const double gap = on_curve - speed, closing = approach(c, gap, p);
  if (!stops) return greater(closing - rate, approach(c, lesser(target, on_curve) - speed, p));
  const double steady = (rate * gap * (on_curve + speed)) / greater(on_curve * on_curve, 1e-6);
  return (fabs(steady) > fabs(closing) ? steady : closing) - rate;
}

double coastline_follow(Controller *c, Regime regime, double target) {
  const Observer *o = &c->observer;
  Regulator *r = &c->regulator;
  const Preview *for_brake = &r->for_brake, *for_traction = &r->for_traction;
  const double curve = allowed_by_curve(c), speed = greater(0, for_brake->speed);
  double allowed = lesser(curve, approach(c, limit_around(c, for_brake) - for_brake->speed, for_brake));
  if (regime == MB || regime == RB) {
    const double hardest = coastline_acceleration(c, regime, c->here.stages + for_brake->index, speed);
    allowed = lesser(allowed, greater(hardest, approach(c, target - speed, for_brake)));
  }
  const double braking = -allowed - for_brake->drag;
  r->on_curve = curve == allowed && braking > 0;
  if (r->stopping || braking > (r->effort < 0 ? 0 : REGULATOR_LEAST_BRAKING)) {
    const double gain = o->state[BRAKE_GAIN] - (r->stopping ? 0 : coastline_sd(o, BRAKE_GAIN));
    r->effort = -lesser(1, greater(0, braking * c->header->inertia) / (gain * coastline_full_brake(c, speed)));
  } else if (regime == CO || o->pull == 0) r->effort = 0;
  else {
    const double gap = lesser(target, limit_around(c, for_traction)) - for_traction->speed;
    const double pulling = lesser(curve, approach(c, gap, for_traction)) + for_traction->drag;
    r->effort = lesser(greater(0, pulling / o->pull), lesser(1, REGULATOR_TRACTION_EXCESS * o->useful_level));
  }
  return r->effort;
}
