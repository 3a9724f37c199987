# `make` builds replay. `make libcoastline.a` builds the controller alone, which is all that a target needs:
#   make libcoastline.a CC=arm-none-eabi-gcc AR=arm-none-eabi-ar CFLAGS="-O2 -mcpu=cortex-m7 -mfloat-abi=hard -mfpu=fpv5-d16"
CFLAGS ?= -O2
# Fused multiplications would round otherwise than the library does. The state is an opaque array of doubles, and
# whole numbers from damaged tables may overflow.
REQUIRED = -std=c99 -ffp-contract=off -fno-strict-aliasing -fwrapv -Wall -Wextra -Wpedantic -Wshadow
CORE = coastline.o $(TRANSLATED)

replay: replay.o journey.o libcoastline.a
	$(CC) $(CFLAGS) $(LDFLAGS) -o $@ $^ -lm

libcoastline.a: $(CORE)
	$(AR) rcs $@ $^

%.o: %.c coastline.h core.h export.h subset.h walks.h
	$(CC) $(REQUIRED) $(CFLAGS) -c -o $@ $<

clean:
	rm -f *.o libcoastline.a replay

.PHONY: clean
