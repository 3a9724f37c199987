/* The forces on a train, and its motion: src/model/dynamics.ts and motion.ts. */
#include "internal.h"

double coastline_interpolate(const Controller *c, const Curve *curve, double x) {
  const double *xs = list_at(c, curve->xs), *ys = list_at(c, curve->ys);
  int low = 0, high = (int)curve->count - 1;
  if (x >= xs[high]) return ys[high];
  if (!(x >= xs[0])) return ys[0];
  while (high - low > 1) {
    const int middle = (low + high) / 2;
    if (xs[middle] <= x) low = middle;
    else high = middle;
  }
  return ys[low] + ((ys[high] - ys[low]) * (x - xs[low])) / (xs[high] - xs[low]);
}

double coastline_decay(double x) {
  if (x > 40) return 0;
  const double y = -x / 1024;
  double excess = y * (1 + (y / 2) * (1 + (y / 3) * (1 + (y / 4) * (1 + (y / 5) * (1 + (y / 6) * (1 + y / 7))))));
  for (int i = 0; i < 10; i++) excess *= 2 + excess;
  return 1 + excess;
}

int coastline_stage_at(const Situation *on, double position, int hint) {
  int low = 0, high = (int)on->leg->stage_count - 1;
  if (hint <= high && position >= on->stages[hint].start && position < on->stages[hint].end) return hint;
  while (low < high) {
    const int middle = (low + high + 1) / 2;
    if (on->stages[middle].start <= position) low = middle;
    else high = middle - 1;
  }
  return low;
}

static double effort_at(const Controller *c, const Effort *e, double speed, double force_factor, double power_factor) {
  const double force = e->force * force_factor, power = e->power * power_factor;
  const double available = force * speed <= power ? force : power / speed;
  if (e->curve.count == 0 || available == 0) return available;
  return (coastline_interpolate(c, &e->curve, speed) * available) / lesser(e->force, e->power / speed);
}

static double capped(const Controller *c, double most, const Curve *curve, double speed) {
  return curve->count > 0 ? lesser(most, coastline_interpolate(c, curve, speed)) : most;
}

double coastline_traction(const Controller *c, const Stage *stage, double speed) {
  if (stage->powered == 0) return 0;
  const double force = effort_at(c, &c->header->traction, speed, c->factors.force, c->factors.power);
  return stage->power_limit == INF ? force : lesser(force, stage->power_limit / speed);
}

double coastline_full_brake(const Controller *c, double speed) {
  const Header *h = c->header;
  const double rated = capped(c, h->rated_deceleration, &h->rated_curve, speed);
  return lesser(effort_at(c, &h->regenerative_brake, speed, 1, 1) + h->pneumatic_force, h->inertia * rated);
}

double coastline_resistance(const Controller *c, const Stage *stage, double speed) {
  const Header *h = c->header;
  return h->r0 + speed * (h->r1 + speed * (h->r2 + stage->tunnel_drag));
}

double coastline_drag(const Controller *c, const Stage *stage, double speed) {
  return coastline_resistance(c, stage, speed) * c->factors.resistance + stage->line_force;
}

static double deceleration(const Controller *c, Regime regime, const Stage *stage, double speed) {
  const Header *h = c->header;
  const double open_line = h->r0 + speed * (h->r1 + speed * h->r2);
  const double service = h->service_share * coastline_full_brake(c, speed) - (1 - SURE_RESISTANCE) * open_line;
  const double force = regime == RB
                           ? lesser(effort_at(c, &h->regenerative_brake, speed, 1, 1), service) + coastline_drag(c, stage, speed)
                           : service + coastline_resistance(c, stage, speed) + stage->line_force;
  return lesser(capped(c, h->max_deceleration, &h->deceleration_curve, speed), force / h->inertia);
}

double coastline_acceleration(const Controller *c, Regime regime, const Stage *stage, double speed) {
  const Header *h = c->header;
  if (regime == CO) return -coastline_drag(c, stage, speed) / h->inertia;
  if (regime == RB || regime == MB) return -deceleration(c, regime, stage, speed);
  const double force = coastline_traction(c, stage, speed) - coastline_drag(c, stage, speed);
  const double full = lesser(h->max_acceleration, force / h->inertia);
  return regime == MT ? full : greater(lesser(0, full), -deceleration(c, MB, stage, speed));
}

static double mean_rate(const Controller *c, const Motion *m, Regime regime, const Stage *stage, double distance) {
  const double first = coastline_acceleration(c, regime, stage, m->speed);
  return first == 0 ? 0 : coastline_acceleration(c, regime, stage, speed_of(m->kinetic + 0.5 * first * distance));
}

static void travel(const Controller *c, Motion *m, double distance, double kinetic) {
  if (distance <= 0) return;
  const double speed = kinetic == m->kinetic ? m->speed : speed_of(kinetic);
  if (speed + m->speed > 0) m->time += (2 * distance) / (speed + m->speed);
  if (m->speed == 0) m->time += c->header->start_loss;
  m->position += distance;
  m->kinetic = kinetic;
  m->speed = speed;
}

static double to_braking_curve(const Motion *m, const Stage *stage, double rate) {
  const double closing = rate + stage->rate;
  return closing > 0 ? greater(0, (braking_curve_at(stage, m->position) - m->kinetic) / closing) : INF;
}

static int recover(const Controller *c, Motion *m, const Stage *stage, double end) {
  const double distance = end - m->position, limit = kinetic_of(stage->limit);
  const double rate = mean_rate(c, m, MB, stage, distance);
  const double to_limit = rate < 0 && m->kinetic < braking_curve_at(stage, m->position) ? (limit - m->kinetic) / rate : INF;
  if (to_limit < distance) {
    travel(c, m, to_limit, limit);
    return 1;
  }
  travel(c, m, distance, greater(m->kinetic + rate * distance, protection_at(stage, end)));
  m->position = end;
  return 0;
}

static int finish(const Controller *c, Motion *m, const Stage *stage, double end, double rate) {
  const double unhindered = lesser(to_braking_curve(m, stage, rate), end - m->position);
  const double reached = m->kinetic + rate * unhindered;
  const int arrives = stage->exit == 0 && stage->end - m->position - unhindered < SAME_STATE && reached > -SAME_STATE;
  if (reached <= 0 && (rate < 0 || m->kinetic == 0) && !(arrives && m->kinetic > 0)) return 0;
  const double rest = end - m->position - unhindered;
  travel(c, m, unhindered, greater(0, reached));
  if (rest > 0) travel(c, m, rest, braking_curve_at(stage, end));
  m->position = end;
  return 1;
}

/* Only MT and CO are needed on board. Returns 0 if the train stalls. */
int coastline_move(const Controller *c, Motion *m, const Stage *stage, double end, Regime regime, double target_speed) {
  if (m->kinetic - protection_at(stage, m->position) > SAME_STATE && !recover(c, m, stage, end)) return 1;
  const double target = kinetic_of(target_speed);
  const int past_target = regime == MT && m->kinetic >= target;
  double rate = mean_rate(c, m, past_target ? SH : regime, stage, end - m->position);
  double level = rate > 0 ? kinetic_of(stage->limit) : -INF;
  if (!past_target && regime == MT && rate > 0) level = lesser(level, target);
  const double to_level = rate == 0 ? INF : greater(0, (level - m->kinetic) / rate);
  if (to_level < end - m->position - SAME_STATE && to_level < to_braking_curve(m, stage, rate)) {
    travel(c, m, to_level, level);
    if (level <= 0) return 0;
    rate = mean_rate(c, m, SH, stage, end - m->position);
  }
  return finish(c, m, stage, end, rate);
}

/* To the end of the stage under full traction. */
int coastline_cross(const Controller *c, Motion *m, const Stage *stage) {
  const double distance = stage->end - m->position;
  int steps = 1;
  if (distance > SHORTEST_STEP) {
    const double first = coastline_acceleration(c, MT, stage, m->speed);
    const double middle = speed_of(m->kinetic + 0.5 * first * distance);
    const double change = 2 * fabs(coastline_acceleration(c, MT, stage, middle) - first);
    const double error = (distance * distance * change) / (12 * (middle * middle * middle + 1e-9));
    steps = (int)greater(1, ceil(lesser(sqrt(error / TIME_PRECISION), distance / SHORTEST_STEP)));
  }
  for (int left = steps; left > 1; left--)
    if (!coastline_move(c, m, stage, m->position + (stage->end - m->position) / left, MT, stage->limit)) return 0;
  return coastline_move(c, m, stage, stage->end, MT, stage->limit);
}
