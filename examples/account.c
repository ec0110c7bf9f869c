#include <stdint.h>
#include <string.h>

typedef uint16_t port_t;
#define HALF(x) x / 2

port_t nth_port(long base, int i) {
    return base + i;
}

int settle(int credit, const char *name, int level) {
    uint8_t middle = HALF(level);
    credit *= 0.9;
    return credit < strlen(name) ? middle : credit;
}
