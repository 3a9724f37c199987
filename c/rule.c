/* Chooses the regime for the preview: src/onboard/core/frontier-rule.ts, coasting.ts and hold-back.ts. */
#include "internal.h"

static void advise(Controller *c, Regime regime, double target) {
  c->now.regime = regime;
  c->now.target = target;
}

static double floor_at(const Situation *now, int index, double position) {
  const Stage *s = now->stages + index;
  const double first = index > 0 && s[-1].point >= 0 ? lesser(s->floor_before, s->floor_after) : s->floor_before;
  return lesser(first + ((s->floor_after - first) * (position - s->start)) / (s->end - s->start), protection_at(s, position));
}

static void forecast_coast(Controller *c, double end) {
  const Situation *now = &c->now;
  const Stage *stage = now->stages + now->index;
  const double inertia = c->header->inertia;
  const int index = end <= stage->end ? now->index : coastline_stage_at(now, end - 1e-9, now->index);
  const double share = (c->factors.resistance * (end - now->position)) / inertia, start = kinetic_of(now->speed);
  const double level = start - (line_work_at(now->stages + index, end) - line_work_at(stage, now->position)) / inertia;
  const double middle = speed_of(0.5 * (start + level - share * coastline_resistance(c, stage, now->speed)));
  const double kinetic = level - share * coastline_resistance(c, stage, middle), ceiling = protection_at(now->stages + index, end);
  const Coast coast = {end, lesser(kinetic, ceiling), index, kinetic < floor_at(now, index, end) - 1e-6, kinetic >= ceiling};
  c->coast = coast;
}

static double coasted_speed(const Controller *c) {
  const Situation *now = &c->now;
  return speed_of(kinetic_of(now->speed) + coastline_acceleration(c, CO, now->stages + now->index, now->speed) * now->stride);
}

static double steady_speed(const Situation *now, const Goal *goal, double left) {
  const Stage *last = now->stages + (int)goal->last - 1;
  const double distance = last->end - now->position, speed = now->speed, rate = now->stages[now->index].rate;
  if (last->exit > 0) {
    if (speed <= distance / left || !(left - (speed - distance / left) / rate > 0)) return distance / left;
    const double reach = rate * left;
    return speed - reach + sqrt(greater(0, reach * reach - 2 * rate * (speed * left - distance)));
  }
  const double unhurried = (2 * distance) / (left + sqrt(greater(0, left * left - (2 * distance) / last->rate)));
  const double holding = left - speed / last->rate;
  return speed > unhurried && holding > 0 ? greater(0, distance - kinetic_of(speed) / last->rate) / holding : unhurried;
}

static double punctual_speed(Controller *c, const Goal *goal, double low, double high) {
  for (int i = 0; i < 64 && high - low > SAME_SPEED; i++) {
    const double middle = 0.5 * (low + high);
    if (coastline_earliness(c, goal, middle) > GUARD_SAFETY) high = middle;
    else low = middle;
  }
  return low;
}

static int hold_back_for(Controller *c, const Goal *goal, double floor_speed) {
  const Situation *now = &c->now;
  const double speed = now->speed, left = coastline_time_to_earliest(c, goal), coasted = coasted_speed(c);
  const double climbing = floor_speed > speed_of(now->stages[0].floor_before) ? floor_speed : 0;
  const double least = greater(greater(steady_speed(now, goal, left), HOLD_BACK_LEAST_SPEED), climbing);
  if (greater(speed, coasted) < least - HOLD_BACK_LEAST_SPEED && floor_speed == 0) return 0;
  const int last_call = now->stages[(int)goal->last - 1].end - now->position < 2 * now->stride;
  const double punctual = speed <= least || last_call ? least : punctual_speed(c, goal, least, speed) - 0.5 * greater(0, speed - coasted);
  const double target = greater(punctual, least);
  const int braking = speed > target + lesser(HOLD_BACK_LEAST_SPEED, (0.01 * speed) / left);
  c->steady = punctual <= least;
  if (!braking && !c->steady) return 0;
  advise(c, braking || (now->regime == MB && speed >= target - 1e-3) ? MB : MT, lesser(target, now->stages[now->index].limit));
  return 1;
}

static int holds_back(Controller *c, double floor_speed) {
  const Situation *now = &c->now;
  const int was_steady = c->steady;
  int deadline_first = 0;
  c->steady = 0;
  for (int g = 0; g < now->leg->goal_count; g++) {
    const Goal *goal = LIST(Goal, now->leg->goals) + g;
    const Stage *last = now->stages + (int)goal->last - 1;
    if (goal->last <= now->index || goal->first > now->index) continue;
    if (deadline_first && last->end - now->position > squared(now->speed) / now->stages[now->index].rate) break;
    deadline_first |= goal->latest < INF;
    if (!(coastline_time_to_earliest(c, goal) > 0)) continue;
    const double earliness = coastline_earliness(c, goal, now->speed);
    const double mendable = coastline_time_to_earliest(c, goal) - (last->exit > 0 ? 2 : (1.2 * now->speed) / last->rate + 1);
    const double tolerance = HOLD_BACK_DEVIATIONS * c->schedule.reader.sd + HOLD_BACK_SHARE * greater(0, mendable) + 2 * GUARD_SAFETY;
    if (earliness > (was_steady ? -2 * GUARD_SAFETY : tolerance) && hold_back_for(c, goal, floor_speed)) return 1;
  }
  return 0;
}

static double floor_if_near(Controller *c) {
  const Situation *now = &c->now;
  const Stage *stages = now->stages;
  double reach = lesser(now->position + 2 * now->stride, now->leg->end);
  for (int i = now->index; stages[i].end < reach; i++)
    if (stages[i].point >= 0) reach = stages[i].end;
  forecast_coast(c, reach);
  const double here = floor_at(now, now->index, now->position);
  if (!c->coast.below_floor && now->speed > 0 && kinetic_of(now->speed) >= here - 1e-6) return 0;
  const double highest = greater(greater(here, stages[now->index].floor_after), stages[c->coast.index].floor_after);
  return lesser(speed_of(highest), stages[now->index].limit);
}

static double time_left(const Controller *c) { return c->now.leg->due - c->now.time; }

static double resume_band(const Controller *c) {
  const double by_time = greater(RULE_BAND_PER_SECOND * time_left(c), RULE_LEAST_BAND);
  return lesser(lesser(by_time, RULE_MOST_BAND), RULE_BAND_PER_SLACK * c->schedule.slack);
}

static int must_resume(Controller *c, double speed, double leeway) {
  const double band = leeway * (speed * resume_band(c));
  return speed + band < coastline_target(c, -RULE_MARGIN, 0);
}

static double coasting_gain(const Controller *c) { return coasted_speed(c) - c->now.speed; }

static int has_caught_up(Controller *c, double target) {
  const Situation *now = &c->now;
  if (now->stages[now->index].line_force >= 0 || now->regime != MT || now->speed < now->target - SAME_SPEED) return 0;
  return target - now->speed < 0.5 * coasting_gain(c) && !must_resume(c, now->speed, 1);
}

static void schedule_after(Controller *c, int index, double end, double speed) {
  const Situation *now = &c->now;
  coastline_schedule_at(c, index, end, speed, now->time + (2 * (end - now->position)) / (now->speed + speed));
}

static int coast_would_last(Controller *c) {
  const Situation *now = &c->now;
  const Stage *stage = now->stages + now->index;
  if (stage->next_passing - now->position < now->speed * RULE_SHORTEST_COAST) return 0;
  const double distance = lesser(now->speed * RULE_LONGEST_PROBE, 0.9 * (lesser(stage->next_passing, stage->next_slowing) - now->position));
  for (int probe = 1; probe <= 2; probe++) {
    forecast_coast(c, now->position + (distance * probe) / 2);
    if (c->coast.below_floor || c->coast.capped) return !c->coast.below_floor;
    const double later = speed_of(c->coast.kinetic);
    schedule_after(c, c->coast.index, c->coast.position, later);
    if (must_resume(c, later, 0.5)) return 0;
  }
  return 1;
}

static int keeps_holding(Controller *c, double target, double fall) {
  Situation *now = &c->now;
  const Stage *stage = now->stages + now->index;
  const double gain = coasting_gain(c);
  if (gain >= 0) {
    if (now->speed < stage->limit - SAME_SPEED || gain == 0) return 0;
    now->target = stage->limit;
    return 1;
  }
  const int cruising = fall < -RULE_CRUISING_FALL * gain && target > now->speed * (1 - resume_band(c));
  if (stage->powered == 0 || (!cruising && coast_would_last(c))) return 0;
  advise(c, MT, lesser(now->speed, stage->limit));
  return 1;
}

static double brake_target(Controller *c, double margin) {
  const double target = coastline_target(c, margin, 1);
  return target > c->now.speed * (1 + 2 * RULE_LEAST_BAND) ? target : greater(target, coastline_target(c, RULE_MARGIN, 0));
}

static int regenerate(Controller *c) {
  const Situation *now = &c->now;
  const Stage *stage = now->stages + now->index;
  const int braking = now->regime == RB;
  const double speed = now->speed, margin = braking ? 0 : 2 * RULE_MARGIN, band = 2 * RULE_LEAST_BAND;
  const double floor_speed = speed_of(greater(stage->floor_before, stage->floor_after));
  const double target = greater(brake_target(c, margin), floor_speed);
  if (stage->powered == 0 || speed <= target * (braking ? 1 - band : 1 + band)) return 0;
  const double end = lesser(now->position + now->stride, now->leg->end);
  const double later = speed_of(kinetic_of(speed) + coastline_acceleration(c, RB, stage, speed) * (end - now->position));
  if (later > floor_speed) {
    schedule_after(c, coastline_stage_at(now, end, now->index), end, later);
    if (later >= brake_target(c, margin) * (braking ? 1 - band : 1)) {
      advise(c, RB, lesser(greater(2 * later - speed, floor_speed), stage->limit));
      return 1;
    }
  }
  if (coasting_gain(c) <= 0) return 0;
  advise(c, RB, lesser(target, stage->limit));
  return 1;
}

void coastline_decide(Controller *c) {
  const Situation *now = &c->now;
  const Stage *stage = now->stages + now->index;
  const double speed = now->speed;
  coastline_schedule_at(c, now->index, now->position, speed, now->time);
  const double floor_speed = kinetic_of(speed) > stage->clear_of_floor ? 0 : floor_if_near(c);
  if (holds_back(c, floor_speed)) return;
  const int powering = now->regime == MT || now->regime == MB;
  const double target = stage->powered != 0 && (powering || must_resume(c, speed, 1)) ? coastline_target(c, RULE_MARGIN, 0) : 0;
  const double fall = c->last_target - target;
  c->last_target = powering ? target : INF;
  if (speed < target && !has_caught_up(c, target)) {
    const double lead = stage->line_force < 0 ? greater(0, coasting_gain(c)) : 0;
    advise(c, MT, target >= stage->limit ? stage->limit : lesser(greater(target + lead, floor_speed), stage->limit));
  } else if (floor_speed > 0) advise(c, MT, floor_speed);
  else if (c->header->regenerates != 0 && regenerate(c)) return;
  else if (!(powering && keeps_holding(c, target, fall))) advise(c, CO, stage->limit);
}
