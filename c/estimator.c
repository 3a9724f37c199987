/* Estimates the deviations that last: src/onboard/estimation/lasting-estimator.ts. */
#include <string.h>

#include "internal.h"

double coastline_with_load(const Estimator *e, int i, int j) {
  return e->covariance[i][j] + e->covariance[i][LOAD] + e->covariance[LOAD][j] + e->covariance[LOAD][LOAD];
}

static void publish(Controller *c) {
  Estimator *e = &c->estimator;
  const Header *h = c->header;
  e->resistance = h->resistance.lasting_mean + e->state[RESISTANCE] + e->state[LOAD];
  e->resistance_sd = sqrt(greater(0, coastline_with_load(e, RESISTANCE, RESISTANCE)));
  c->factors.force = 1 + h->force.local_mean + h->force.lasting_mean + e->state[FORCE] + e->state[LOAD];
  c->factors.power = 1 + h->power.local_mean + h->power.lasting_mean + e->state[POWER] + e->state[LOAD];
  c->factors.resistance = greater(0, 1 + h->resistance.local_mean + e->resistance);
}

static void start_stretch(Estimator *e) {
  memset(e->leverage, 0, sizeof e->leverage);
  e->surplus = e->length = 0;
}

void coastline_estimator_start(Controller *c) {
  const Header *h = c->header;
  const double sds[LASTING] = {h->force.lasting_sd, h->power.lasting_sd, h->resistance.lasting_sd, h->load_sd};
  for (int i = 0; i < LASTING; i++) {
    c->estimator.prior_sds[i] = sds[i];
    c->estimator.covariance[i][i] = squared(sds[i]);
    c->estimator.active |= sds[i] > 0;
  }
  publish(c);
}

void coastline_estimator_reload(Controller *c) {
  Estimator *e = &c->estimator;
  for (int i = 0; i < LASTING; i++) e->covariance[i][LOAD] = e->covariance[LOAD][i] = 0;
  e->covariance[LOAD][LOAD] = squared(c->header->load_sd);
  e->state[LOAD] = 0;
  start_stretch(e);
  publish(c);
}

static int is_surprised(Estimator *e, double miss) {
  const double most = lesser(greater(miss, -DOUBT), DOUBT);
  const double sum = most * e->surprise < 0 ? most : e->surprise + most;
  e->surprise = sign_of(sum) * greater(0, fabs(sum) - LASTING_USUAL_MISS);
  if (fabs(e->surprise) < DOUBT) return 0;
  e->surprise = 0;
  e->active = 1;
  e->prior_sds[RESISTANCE] = greater(e->prior_sds[RESISTANCE], LASTING_SURPRISE_SD);
  e->covariance[RESISTANCE][RESISTANCE] += squared(LASTING_SURPRISE_SD);
  return 1;
}

static void update(Controller *c, double speed) {
  Estimator *e = &c->estimator;
  const Header *h = c->header;
  const double local_sds[] = {h->force.local_sd, h->power.local_sd, h->resistance.local_sd};
  double gain[LASTING], spread = 0, variance = 0;
  e->leverage[LOAD] = e->leverage[FORCE] + e->leverage[POWER] + e->leverage[RESISTANCE];
  for (int i = 0; i < LOAD; i++) spread += squared(e->leverage[i] * (local_sds[i] + LASTING_MODEL_SD));
  /* A surprise widens the covariance, and the stretch is then weighed again. */
  for (int pass = 0; pass < 2; pass++) {
    variance = (spread * h->cell_length) / fabs(e->length) + squared(h->inertia * speed * (2 * FIXES_EXACT_SPEED));
    for (int i = 0; i < LASTING; i++) {
      gain[i] = 0;
      for (int j = 0; j < LASTING; j++) gain[i] += e->covariance[i][j] * e->leverage[j];
      variance += gain[i] * e->leverage[i];
    }
    if (!(variance > 0 && is_surprised(e, e->surplus / sqrt(variance)))) break;
  }
  if (e->active && squared(e->surplus) < squared(DOUBT) * variance) {
    for (int i = 0; i < LASTING; i++) {
      const double range = DOUBT * e->prior_sds[i];
      e->state[i] = lesser(greater(e->state[i] + (gain[i] * e->surplus) / variance, -range), range);
      for (int j = 0; j < LASTING; j++) e->covariance[i][j] -= (gain[i] * gain[j]) / variance;
    }
    publish(c);
  }
  start_stretch(e);
}

static int may_slip(const Controller *c, double start, double end) {
  const Curve *stretches = &c->header->slippery;
  for (int i = 0; i < stretches->count; i++)
    if (list_at(c, stretches->xs)[i] < end && list_at(c, stretches->ys)[i] > start) return 1;
  return 0;
}

static int watch(Controller *c, int index, double position, double speed, double effort) {
  Estimator *e = &c->estimator;
  const Header *h = c->header;
  const Situation *before = &c->here;
  const Stage *stage = before->stages + before->index, *after = before->stages + index;
  const double distance = position - before->position;
  if (!(fabs(distance) < 1.2 * LASTING_STRETCH)) return 0;
  if (after->tunnel_drag != stage->tunnel_drag || after->powered != stage->powered) return 0;
  const double first = kinetic_of(before->speed), last = kinetic_of(speed), middle = speed_of(0.5 * (first + last));
  const double resistance = coastline_resistance(c, stage, middle);
  double work = -resistance * c->factors.resistance * distance;
  if (effort > RELEASED) {
    const double traction = effort * coastline_traction(c, stage, middle);
    const double net = traction * (1 + LASTING_UNCLEAR) - resistance * c->factors.resistance - stage->line_force;
    const double ratio = (h->traction.power * c->factors.power) / (h->traction.force * c->factors.force * middle);
    if (net > h->max_acceleration * h->inertia || fabs(ratio - 1) < LASTING_UNCLEAR || may_slip(c, stage->start, after->end)) return 0;
    e->leverage[ratio > 1 ? FORCE : POWER] += (traction * distance) / (ratio > 1 ? c->factors.force : c->factors.power);
    work += traction * distance;
  }
  e->leverage[RESISTANCE] -= resistance * distance;
  e->surplus += h->inertia * (last - first) + (line_work_at(after, position) - line_work_at(stage, before->position)) - work;
  e->length += distance;
  return 1;
}

/* Takes in the move from the last situation to the observer's estimate, which lies in the stage `index`. */
void coastline_estimator_observe(Controller *c, int index) {
  const Observer *o = &c->observer;
  const double position = o->state[POSITION], speed = o->state[SPEED];
  const int known = o->brake_level < RELEASED && speed > 0 && c->here.speed > 0;
  const int watched = known && watch(c, index, position, speed, o->traction_level);
  const double stretch = lesser(c->header->cell_length, LASTING_STRETCH);
  if (c->estimator.length != 0 && (!watched || floor(position / stretch) != floor(c->here.position / stretch))) update(c, speed);
}
