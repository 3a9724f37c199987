/*
 * Reads lines of "position speed time relocated" (m, m/s, s, 0 or 1), and writes each effort on a line.
 * With the name of a file such as journey.bin, it drives by those tables and not by the ones built in.
 */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "coastline.h"

static const char *const CAUSES[] = {"", "the tables are damaged", "the fix is not valid", "time runs backwards", "the fix is off the journey"};

static void *read_file(const char *name, size_t *size) {
  FILE *file = fopen(name, "rb");
  const long length = file && fseek(file, 0, SEEK_END) == 0 ? ftell(file) : -1;
  void *bytes = length >= 0 && fseek(file, 0, SEEK_SET) == 0 ? malloc((size_t)length + 1) : NULL;
  if (bytes) *size = fread(bytes, 1, (size_t)length, file);
  if (file) fclose(file);
  return bytes;
}

static int replay(const char *name, const void *tables, size_t size) {
  static coastline_controller controller;
  char line[512], rest;
  if (coastline_start(&controller, tables, size) != COASTLINE_OK) {
    fprintf(stderr, "%s: %s\n", name, tables ? CAUSES[COASTLINE_BAD_TABLES] : "it cannot be read");
    return 2;
  }
  for (long number = 1; fgets(line, sizeof line, stdin); number++) {
    double position, speed, time, relocated;
    coastline_command command;
    if (line[strspn(line, " \t\r\n")] == '\0') continue;
    if (sscanf(line, "%lf %lf %lf %lf %c", &position, &speed, &time, &relocated, &rest) != 4 || (relocated != 0 && relocated != 1)) {
      fprintf(stderr, "line %ld: give position, speed, time, and 0 or 1\n", number);
      return 2;
    }
    const coastline_status status = coastline_step(&controller, position, speed, time, relocated != 0, &command);
    if (status != COASTLINE_OK) {
      fprintf(stderr, "line %ld: %s\n", number, CAUSES[status]);
      return 2;
    }
    if (printf("%.17g\n", command.effort) < 0 || fflush(stdout) != 0) return 1;
  }
  return 0;
}

int main(int count, char **arguments) {
  size_t size = 0;
  void *given = count > 1 ? read_file(arguments[1], &size) : NULL;
  const void *tables = count > 1 ? given : coastline_journey(&size);
  const int status = replay(count > 1 ? arguments[1] : "journey.c", tables, size);
  free(given);
  return status;
}
