/* Compares the time left with the tables: src/onboard/core/table-reader.ts and schedule.ts. */
#include "internal.h"

enum { AT_EASE, PRESSED, NO_COASTING, URGENT };

static void move_reader(const Controller *c, Reader *r, int index, double position) {
  const Stage *stage = c->now.stages + index;
  const double *conditions = list_at(c, c->header->conditions);
  r->boundary = index;
  r->along = (position - stage->start) / (stage->end - stage->start);
  r->scale_before = stage->scale_before;
  r->scale_after = stage->scale_after;
  if (c->header->condition_count < 2) return;
  int i = 0;
  while (i < c->header->condition_count - 2 && c->estimator.resistance > conditions[i + 1]) i++;
  const double width = conditions[i + 1] - conditions[i];
  r->condition = i;
  r->condition_share = (c->estimator.resistance - conditions[i]) / width;
  r->condition_sd = c->estimator.resistance_sd / width;
}

static const float *means_of(const Controller *c, const Goal *goal, const Table *t, int condition) {
  return c->floats + (size_t)(t->means + (t->conditions == 1 ? 0 : condition) * (goal->last - goal->first + 1) * t->width);
}

static double time_in(const Controller *ctl, Reader *r, const Goal *goal, const Table *t, double speed) {
  const int width = (int)t->width;
  const double x = lesser(greater(speed * r->scale_before, 0), 0.999999) * (width - 1);
  const double y = lesser(greater(speed * r->scale_after, 0), 0.999999) * (width - 1);
  const int row = (r->boundary - (int)goal->first) * width, i = row + (int)x, j = row + width + (int)y;
  const double b = (1 - r->along) * (x - (int)x), a = 1 - r->along - b, d = r->along * (y - (int)y), c = r->along - d;
#define READ(values) (a * (values)[i] + b * (values)[i + 1] + c * (values)[j] + d * (values)[j + 1])
  const double local = t->sd < 0 ? 0 : READ(ctl->floats + (size_t)t->sd);
  const float *low = means_of(ctl, goal, t, r->condition);
  const double time = READ(low);
  r->sd = local;
  if (t->conditions == 1 || (r->condition_share == 0 && r->condition_sd == 0)) return time;
  const float *high = means_of(ctl, goal, t, r->condition + 1);
  const double change = READ(high) - time;
#undef READ
  r->sd = sqrt(local * local + squared(change * r->condition_sd));
  return time + change * r->condition_share;
}

static double along(const Reader *r, const float *values, int width) {
  return values[0] + r->along * ((double)values[width] - values[0]);
}

static double mean_at(const Controller *c, const Goal *goal, const Table *t, int at, double share) {
  const Reader *r = &c->schedule.reader;
  const double mean = along(r, means_of(c, goal, t, r->condition) + at, (int)t->width);
  return share == 0 ? mean : mean + share * (along(r, means_of(c, goal, t, r->condition + 1) + at, (int)t->width) - mean);
}

static double needed_at(const Controller *c, const Goal *goal, const Table *t, int at, double share, double deviations) {
  const double margin = t->sd < 0 ? 0 : deviations * along(&c->schedule.reader, c->floats + (size_t)t->sd + at, (int)t->width);
  return mean_at(c, goal, t, at, share) + margin;
}

static double frontier_speed(Controller *c, const Goal *goal, const Frontier *f, double left, double deviations) {
  Reader *r = &c->schedule.reader;
  const Table *time = &f->time;
  const int width = (int)time->width, row = (r->boundary - (int)goal->first) * width, edge = row + width - 1;
  const double share = time->conditions == 1 ? 0 : r->condition_share + (deviations - RULE_MARGIN) * r->condition_sd;
  int low = row + (r->column < width - 2 ? r->column : width - 2), high = low + 1;
  double most = needed_at(c, goal, time, low, share, deviations);
  double least = high < edge ? needed_at(c, goal, time, high, share, deviations) : 0;
  if (most <= left) {
    high = low;
    least = most;
    low = row;
    most = needed_at(c, goal, time, low, share, deviations);
    if (most <= left) {
      r->column = 0;
      return 0;
    }
  } else if (least > left) {
    low = high;
    most = least;
    high = edge;
    least = 0;
  }
  while (high - low > 1) {
    const int middle = (low + high) / 2;
    const double needed = needed_at(c, goal, time, middle, share, deviations);
    if (needed > left) {
      low = middle;
      most = needed;
    } else {
      high = middle;
      least = needed;
    }
  }
  r->column = low - row;
  const double top = AT_TOP * mean_at(c, goal, &f->speed, edge, 0);
  const double slower = mean_at(c, goal, &f->speed, low, share), faster = mean_at(c, goal, &f->speed, high, share);
  if (slower > top) return INF;
  if (faster > top) least = greater(least, needed_at(c, goal, time, edge, share, deviations));
  if (left < least) return INF;
  const double fallen = (most - left) / (most - least), curve = 4 * mean_at(c, goal, &f->bend, high, 0) - 2;
  const double between = (2 * fallen) / (1 + curve + sqrt(greater(0, squared(1 + curve) - 4 * curve * fallen)) + 1e-12);
  return slower + between * (faster - slower);
}

static double time_to_latest(const Controller *c, const Goal *goal) {
  const double reserve = goal->last == c->now.leg->stage_count ? c->stop_reserve : goal->reserve;
  return goal->latest - reserve - c->schedule.time;
}

double coastline_time_to_earliest(const Controller *c, const Goal *goal) {
  return goal->earliest + goal->early_reserve - c->schedule.time + GUARD_SAFETY - GUARD_SAFETY;
}

double coastline_earliness(Controller *c, const Goal *goal, double speed) {
  return coastline_time_to_earliest(c, goal) - time_in(c, &c->schedule.reader, goal, &goal->slowest, speed);
}

static double fastest_time(Controller *c, const Goal *goal, double speed) {
  Schedule *s = &c->schedule;
  const Estimator *e = &c->estimator;
  const double time = time_in(c, &s->reader, goal, &goal->fastest, speed);
  s->fastest_sd = s->reader.sd;
  s->traction_delay = 0;
  if (goal->force_loss.width == 0 || goal->power_loss.width == 0) return time;
  const double force = time_in(c, &s->reader, goal, &goal->force_loss, speed);
  const double power = time_in(c, &s->reader, goal, &goal->power_loss, speed);
  const double crossed = 2 * force * power * coastline_with_load(e, FORCE, POWER);
  const double variance = squared(force) * coastline_with_load(e, FORCE, FORCE) + squared(power) * coastline_with_load(e, POWER, POWER) + crossed;
  const double delay = -force * (e->state[FORCE] + e->state[LOAD]) - power * (e->state[POWER] + e->state[LOAD]);
  s->fastest_sd = sqrt(squared(s->fastest_sd) + squared(sqrt(greater(0, variance))));
  s->traction_delay = delay > 0 ? delay : 0.5 * delay;
  return time + s->traction_delay;
}

static double exact_fastest_time(Controller *c, const Goal *goal, double speed, double coasting) {
  Schedule *s = &c->schedule;
  const Stage *stages = c->now.stages;
  Motion m = {s->position, kinetic_of(speed), speed, 0};
  int index = s->index;
  for (; coasting > 0; index++) {
    if (!coastline_move(c, &m, stages + index, lesser(s->position + coasting, stages[index].end), CO, 0)) return INF;
    if (speed >= GUARD_SLOW || s->position + coasting <= stages[index].end || index + 1 >= goal->last) break;
  }
  if (m.position < stages[index].end && !coastline_cross(c, &m, stages + index)) return INF;
  move_reader(c, &s->ahead, index, stages[index].end);
  return m.time + time_in(c, &s->ahead, goal, &goal->fastest, m.speed) + s->traction_delay;
}

static int pressure_of(Controller *c, const Goal *goal, double left) {
  Schedule *s = &c->schedule;
  const double speed = s->speed, rough = fastest_time(c, goal, speed);
  const double allowed = left - GUARD_SAFETY - c->header->guard_margin * s->fastest_sd;
  s->slack = lesser(s->slack, greater(0, allowed - rough));
  const double near = GUARD_NEAR + (speed < GUARD_SLOW ? s->stride / greater(speed, 0.5) : 0);
  if (fabs(allowed - rough) > near) return allowed < rough ? URGENT : AT_EASE;
  const double coasted = exact_fastest_time(c, goal, speed, s->stride);
  if (allowed >= coasted) return AT_EASE;
  if (allowed < exact_fastest_time(c, goal, speed, 0)) return URGENT;
  return coasted > left + TIME_TOLERANCE && speed < GUARD_SLOW ? NO_COASTING : PRESSED;
}

void coastline_schedule_at(Controller *c, int index, double position, double speed, double time) {
  Schedule *s = &c->schedule;
  const Goal *goals = LIST(Goal, c->now.leg->goals);
  s->index = index;
  s->time = time;
  s->stride = c->now.stride;
  s->position = position;
  s->speed = speed;
  s->slack = INF;
  move_reader(c, &s->reader, index, position);
  for (int g = (int)c->now.leg->goal_count - 1; g >= 0 && goals[g].last > index; g--) {
    const double left = time_to_latest(c, goals + g);
    s->pressures[g] = goals[g].first <= index && left < INF ? pressure_of(c, goals + g, left) : AT_EASE;
  }
}

static double loss_in_stride(const Controller *c, const Goal *goal) {
  const Schedule *s = &c->schedule;
  const double pace = coastline_time_to_earliest(c, goal) / (c->now.stages[(int)goal->last - 1].end - s->position);
  return s->speed > 0 && pace > 0 ? s->stride * greater(0, 1 / s->speed - pace) : 0;
}

double coastline_target(Controller *c, double deviations, int braking) {
  const Schedule *s = &c->schedule;
  const Goal *goals = LIST(Goal, c->now.leg->goals);
  const int last = (int)c->now.leg->goal_count - 1;
  double target = 0;
  for (int g = last; g >= 0 && goals[g].last > s->index; g--) {
    const Goal *goal = goals + g;
    if (goal->first > s->index) continue;
    const Frontier *for_earliest = braking ? &goal->brake_for_earliest : &goal->power_for_earliest;
    const Frontier *for_latest = braking ? &goal->brake_for_latest : &goal->power_for_latest;
    const Frontier *early = for_earliest->time.width > 0 || g == last ? for_earliest : for_latest;
    const Frontier *late = for_latest->time.width > 0 ? for_latest : for_earliest;
    if (early->time.width > 0 && goal->earliest > -INF) {
      const double left = coastline_time_to_earliest(c, goal) + GUARD_SAFETY - loss_in_stride(c, goal);
      target = lesser(target, frontier_speed(c, goal, early, left, braking ? deviations : lesser(deviations, 0)));
    }
    if (s->pressures[g] == URGENT) target = INF;
    else if (late->time.width > 0 && goal->latest < INF) {
      if (s->pressures[g] == NO_COASTING) target = greater(target, 1.1 * s->speed);
      const double margin = s->pressures[g] != AT_EASE ? c->header->guard_margin : deviations;
      target = greater(target, frontier_speed(c, goal, late, time_to_latest(c, goal) - GUARD_SAFETY - 2 * GUARD_SAFETY, margin));
    }
  }
  return target;
}
