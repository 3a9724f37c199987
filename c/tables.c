/* Checks a buffer of tables. The checksum catches accidents, and the rest that no place or count leads out of the buffer. */
#include <stdint.h>
#include <string.h>

#include "internal.h"

typedef struct { double doubles, floats; } Sizes;

static uint32_t crc32_of(const unsigned char *bytes, size_t size) {
  uint32_t crc = 0xffffffffu;
  for (size_t i = 0; i < size; i++) {
    crc ^= bytes[i];
    for (int bit = 0; bit < 8; bit++) crc = (crc >> 1) ^ (0xedb88320u & (0u - (crc & 1u)));
  }
  return ~crc;
}

static int is_whole(double value, double least, double most) { return value >= least && value <= most && value == floor(value); }

static int fits(double place, double count, size_t bytes, double room) {
  return is_whole(place, 0, room) && is_whole(count, 0, room) && place + count * (double)(bytes / sizeof(double)) <= room;
}

static int is_curve(const Curve *curve, Sizes sizes) {
  return fits(curve->xs, curve->count, sizeof(double), sizes.doubles) && fits(curve->ys, curve->count, sizeof(double), sizes.doubles);
}

/* A table that is not there has a width of 0. */
static int is_table(const Header *h, const Table *t, double rows, Sizes sizes) {
  if (t->width == 0) return 1;
  return is_whole(t->width, 2, 4096) && (t->conditions == 1 || t->conditions == h->condition_count) &&
         fits(t->means, t->conditions * rows * t->width, sizeof(double), sizes.floats) &&
         (t->sd == -1 || fits(t->sd, rows * t->width, sizeof(double), sizes.floats));
}

static int is_frontier(const Header *h, const Frontier *f, double rows, Sizes sizes) {
  return f->speed.width == f->time.width && f->bend.width == f->time.width && is_table(h, &f->speed, rows, sizes) &&
         is_table(h, &f->time, rows, sizes) && is_table(h, &f->bend, rows, sizes) &&
         (f->time.width == 0 || f->speed.conditions == f->time.conditions);
}

static int is_goal(const Header *h, const Goal *g, const Leg *leg, Sizes sizes) {
  const double rows = g->last - g->first + 1;
  if (!is_whole(g->last, 1, leg->stage_count) || !is_whole(g->first, 0, g->last - 1)) return 0;
  return g->fastest.width > 0 && g->slowest.width > 0 && is_table(h, &g->fastest, rows, sizes) && is_table(h, &g->slowest, rows, sizes) &&
         is_table(h, &g->force_loss, rows, sizes) && is_table(h, &g->power_loss, rows, sizes) &&
         is_frontier(h, &g->power_for_latest, rows, sizes) && is_frontier(h, &g->power_for_earliest, rows, sizes) &&
         is_frontier(h, &g->brake_for_latest, rows, sizes) && is_frontier(h, &g->brake_for_earliest, rows, sizes);
}

static int is_leg(const Controller *c, const Leg *leg, Sizes sizes) {
  if (!(leg->stage_count >= 1 && fits(leg->stages, leg->stage_count, sizeof(Stage), sizes.doubles))) return 0;
  if (!(is_whole(leg->goal_count, 1, MOST_GOALS) && fits(leg->goals, leg->goal_count, sizeof(Goal), sizes.doubles))) return 0;
  double start = leg->start;
  for (int i = 0; i < leg->stage_count; i++) {
    const Stage *s = LIST(Stage, leg->stages) + i;
    if (!(s->start == start && s->end > start && s->end - start < 1e4 && s->limit > 0 && s->scale_before >= 0 && s->scale_after >= 0)) return 0;
    if (!is_whole(s->next_braking, -1, leg->stage_count - 1)) return 0;
    start = s->end;
  }
  for (int g = 0; g < leg->goal_count; g++)
    if (!is_goal(c->header, LIST(Goal, leg->goals) + g, leg, sizes)) return 0;
  return start == leg->end && is_curve(&leg->aims, sizes);
}

static int is_response(const Header *h, const Response *r) {
  return r->lag > 0 && r->delay >= 0 && (MOTION_FILTER_MOST_FACTOR * r->delay) / h->cycle + 4 <= HISTORY;
}

static int is_header(const Header *h, Sizes sizes) {
  return h->cycle >= 0.01 && is_response(h, &h->traction_response) && is_response(h, &h->brake_response) &&
         is_curve(&h->traction.curve, sizes) && is_curve(&h->regenerative_brake.curve, sizes) &&
         is_curve(&h->deceleration_curve, sizes) && is_curve(&h->rated_curve, sizes) && is_curve(&h->slippery, sizes) &&
         h->condition_count >= 1 && fits(h->conditions, h->condition_count, sizeof(double), sizes.doubles) &&
         fits(h->balises, h->balise_count, sizeof(double), sizes.doubles) && h->leg_count >= 1 &&
         fits(h->legs, h->leg_count, sizeof(Leg), sizes.doubles) && h->timing_mean > 0 && h->timing_mean <= MOTION_FILTER_MOST_FACTOR;
}

/* The buffer is four 32-bit words (the signature, the version of the layout, a checksum of the rest, and the number of doubles), the doubles, and floats. */
coastline_status coastline_open(Controller *c, const void *tables, size_t size) {
  uint32_t words[4];
  const unsigned char *bytes = tables;
  if (!bytes || (uintptr_t)bytes % sizeof(double) != 0 || size < sizeof words + sizeof(Header)) return COASTLINE_BAD_TABLES;
  memcpy(words, bytes, sizeof words);
  if (words[0] != SIGNATURE || words[1] != LAYOUT_VERSION || words[2] != crc32_of(bytes + 12, size - 12)) return COASTLINE_BAD_TABLES;
  if (words[3] > (size - sizeof words) / sizeof(double) || words[3] < sizeof(Header) / sizeof(double)) return COASTLINE_BAD_TABLES;
  const Sizes sizes = {words[3], (double)((size - sizeof words - words[3] * sizeof(double)) / sizeof(float))};
  c->doubles = (const double *)(const void *)(bytes + sizeof words);
  c->floats = (const float *)(const void *)(c->doubles + words[3]);
  c->header = LIST(Header, 0);
  int sound = is_header(c->header, sizes);
  for (int i = 0; sound && i < c->header->leg_count; i++) sound = is_leg(c, LIST(Leg, c->header->legs) + i, sizes);
  if (!sound) c->header = NULL;
  return sound ? COASTLINE_OK : COASTLINE_BAD_TABLES;
}
