/* The functions of coastline.h: checks at the boundary, around the translated core. */
#include "coastline.h"

#include <string.h>

#include "core.h"

typedef struct {
  /* Where the state and the tables lay when it was last used. The first is 0 until a run has been started. */
  uintptr_t home, tables;
  uint32_t checksum;
  double applied;
  Unit unit;
} Run;

/* The end of the tables, and the bytes that their lists may still take. No two share any, so a check of all is quick. */
typedef struct {
  const char *end;
  size_t room;
} Buffer;

typedef char state_fits[sizeof(Run) <= sizeof(coastline_controller) ? 1 : -1];
typedef char zeros_suffice[sizeof(ControlTables) <= sizeof coastline_zeros ? 1 : -1];
typedef char enumerations_agree[REGIME_MB - 1 == (int)COASTLINE_MB && DEGRADATION_CLOCK == (int)COASTLINE_CLOCK &&
                                ALERT_LATE == (int)COASTLINE_LATE ? 1 : -1];
const double coastline_zeros[128] = {0};

static bool list_fits(const List *list, size_t size, Buffer *buffer) {
  const size_t beyond = (size_t)(buffer->end - (const char *)list);
  if (list->place < 0 || list->place % 8 != 0 || list->length < 0 || (size_t)list->place > beyond) return false;
  if ((size_t)list->length > (beyond - (size_t)list->place) / size || (size_t)list->length > buffer->room / size) return false;
  buffer->room -= (size_t)list->length * size;
  return true;
}

static void *shifted(const void *part, uintptr_t shift) { return (void *)((uintptr_t)part + shift); }
#include "walks.h"

double float_at(const List *table, int32_t index) {
  const int32_t words[2] = {floatBitsAt(table, within(index, int_at(table, PACKED_COUNT))), offsetBits(table)};
  float values[2];
  memcpy(values, words, sizeof values);
  return (double)values[0] - (double)values[1];
}

static uint32_t crc32_of(const unsigned char *bytes, size_t size) {
  uint32_t crc = 0xffffffffu;
  for (size_t i = 0; i < size; i++) {
    crc ^= bytes[i];
    for (int bit = 0; bit < 8; bit++) crc = (crc >> 1) ^ (0xedb88320u & (0u - (crc & 1u)));
  }
  return ~crc;
}

/* The tables begin with four words: the signature, the checksum of the layout, that of all beyond it, and their size. */
static const ControlTables *opened(const unsigned char *bytes, size_t size, uint32_t words[4]) {
  if (!bytes || (uintptr_t)bytes % 8 != 0 || size < 16 + sizeof(ControlTables)) return NULL;
  memcpy(words, bytes, 16);
  if (words[0] != COASTLINE_SIGNATURE || words[1] != COASTLINE_LAYOUT || words[3] != size) return NULL;
  if (words[2] != crc32_of(bytes + 12, size - 12)) return NULL;
  const ControlTables *tables = (const ControlTables *)(const void *)(bytes + 16);
  Buffer buffer = {(const char *)bytes + size, size};
  return ControlTables_fits(tables, &buffer) && isSound(tables) ? tables : NULL;
}

coastline_status coastline_start(coastline_controller *controller, const void *bytes, size_t size) {
  Run *run = (Run *)controller;
  uint32_t words[4];
  const ControlTables *tables = opened(bytes, size, words);
  run->home = tables ? (uintptr_t)run : 0;
  if (!tables) return COASTLINE_BAD_TABLES;
  run->tables = (uintptr_t)tables;
  run->checksum = words[2];
  run->applied = NOT_A_NUMBER;
  Unit_init(&run->unit, tables);
  return COASTLINE_OK;
}

coastline_status coastline_resume(coastline_controller *controller, const void *bytes, size_t size) {
  Run *run = (Run *)controller;
  uint32_t words[4];
  const uintptr_t tables = (uintptr_t)opened(bytes, size, words);
  if (!tables || words[2] != run->checksum) run->home = 0;
  if (!run->home) return COASTLINE_BAD_TABLES;
  Unit_move(&run->unit, 0, tables - run->tables);
  run->tables = tables;
  return COASTLINE_OK;
}

static Unit *unit_of(coastline_controller *controller) {
  Run *run = (Run *)controller;
  if (!run->home) return NULL;
  if (run->home != (uintptr_t)run) Unit_move(&run->unit, (uintptr_t)run - run->home, 0);
  run->home = (uintptr_t)run;
  return &run->unit;
}

coastline_status coastline_step(coastline_controller *controller, double position, double speed, double time,
                                int relocated, coastline_command *command) {
  static const coastline_command FULL_BRAKE = {-1, 0, 0, COASTLINE_MB, COASTLINE_SOUND, 0, 0, NAN, COASTLINE_NO_ALERT};
  Unit *unit = unit_of(controller);
  *command = FULL_BRAKE;
  if (!unit) return COASTLINE_BAD_TABLES;
  const double applied = ((Run *)controller)->applied;
  const Refusal refusal = Autopilot_refusal(&unit->autopilot, position, speed, time, applied);
  if (refusal) return refusal == REFUSAL_BAD_FIX ? COASTLINE_BAD_FIX : COASTLINE_OFF_JOURNEY;
  Unit_command(unit, position, speed, time, relocated != 0, applied);
  const Command *a = &unit->autopilot.answer;
  *command = (coastline_command){a->effort, a->targetSpeed, a->wait, (coastline_regime)(a->regime - 1),
      (coastline_degradation)a->degraded, a->arrived, a->held, a->stopError, (coastline_alert)a->alert};
  return COASTLINE_OK;
}

coastline_status coastline_apply(coastline_controller *controller, double effort) {
  ((Run *)controller)->applied = effort;
  return fabs(effort) > 1 ? COASTLINE_BAD_FIX : COASTLINE_OK;
}

coastline_status coastline_hold(coastline_controller *controller, int hold, int doors_closed) {
  Unit *unit = unit_of(controller);
  if (!unit) return COASTLINE_BAD_TABLES;
  unit->autopilot.hold = hold != 0;
  unit->autopilot.doorsClosed = doors_closed != 0;
  return COASTLINE_OK;
}

coastline_status coastline_adhesion(coastline_controller *controller, double from, double to, double deceleration) {
  Unit *unit = unit_of(controller);
  if (!unit) return COASTLINE_BAD_TABLES;
  if (!(isfinite(from) && isfinite(to) && to > from && deceleration >= GRIP_LEAST)) return COASTLINE_BAD_CHANGE;
  const double reached = Autopilot_reached(&unit->autopilot);
  return Grip_announce(&unit->autopilot.grip, from, to, deceleration, reached) ? COASTLINE_OK : COASTLINE_FULL;
}

coastline_status coastline_authorise(coastline_controller *controller, double end, double supervised_location,
                                     double release_speed) {
  Unit *unit = unit_of(controller);
  if (!unit) return COASTLINE_BAD_TABLES;
  if (!(end > -HUGE_VAL && supervised_location >= end && release_speed >= 0)) return COASTLINE_BAD_CHANGE;
  Ceilings_authorise(&unit->autopilot.ceilings, end, supervised_location, release_speed);
  return COASTLINE_OK;
}

coastline_status coastline_restrict(coastline_controller *controller, double from, double to, double speed) {
  Unit *unit = unit_of(controller);
  if (!unit) return COASTLINE_BAD_TABLES;
  if (!(isfinite(from) && isfinite(to) && to > from && speed >= CEILINGS_CRAWL + unit->tables->speedMargin))
    return COASTLINE_BAD_CHANGE;
  Autopilot *autopilot = &unit->autopilot;
  return Ceilings_restrict(&autopilot->ceilings, from, to, speed, Autopilot_reached(autopilot)) ? COASTLINE_OK : COASTLINE_FULL;
}

coastline_status coastline_retime(coastline_controller *controller, double position, double earliest, double latest,
                                  double departure) {
  Unit *unit = unit_of(controller);
  if (!unit) return COASTLINE_BAD_TABLES;
  return Unit_retime(unit, position, earliest, latest, departure) ? COASTLINE_OK : COASTLINE_BAD_CHANGE;
}
