// Stands in for librtlsdr when it is preloaded, so that the real rtl_tcp and SoapySDR module run without a dongle.
//
// DONGLE names a folder with these files:
//
//   CENTRE_RATE.cu8   what is on the air at that tuning; it plays in real time from the start of each stream
//   unplugged         while this exists, there is no dongle, and one that was open stays dead
//   settings          gets a line whenever they have changed during a stream

#include <stdatomic.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum { R820T = 5, USUAL_BUFFER_BYTES = 262144, NO_DEVICE = -4, TICK_MICROSECONDS = 10000 };

typedef struct {
    atomic_uint center, rate;
    atomic_int ppm, gain, is_manual, is_cancelled, is_dead;
} Dongle;

static const int GAINS[] = {0, 9, 87, 197, 297, 402, 496};

static FILE *open_file(const char *name, const char *mode) {
    char path[4096];
    snprintf(path, sizeof path, "%s/%s", getenv("DONGLE"), name);
    return fopen(path, mode);
}

static int is_unplugged(void) {
    FILE *file = open_file("unplugged", "r");
    return file && !fclose(file);
}

uint32_t rtlsdr_get_device_count(void) { return !is_unplugged(); }
const char *rtlsdr_get_device_name(uint32_t index) { return "Generic RTL2832U"; }
int rtlsdr_get_index_by_serial(const char *serial) { return is_unplugged() ? -2 : strcmp(serial, "1") ? -3 : 0; }

int rtlsdr_get_device_usb_strings(uint32_t index, char *maker, char *product, char *serial) {
    if (maker) strcpy(maker, "Test");
    if (product) strcpy(product, "Stand-in");
    if (serial) strcpy(serial, "1");
    return 0;
}

int rtlsdr_open(Dongle **dongle, uint32_t index) {
    if (is_unplugged()) return -1;
    *dongle = calloc(1, sizeof **dongle);
    return 0;
}

int rtlsdr_close(Dongle *dongle) { return free(dongle), 0; }
int rtlsdr_get_tuner_type(Dongle *dongle) { return R820T; }

int rtlsdr_get_tuner_gains(Dongle *dongle, int *gains) {
    if (gains) memcpy(gains, GAINS, sizeof GAINS);
    return sizeof GAINS / sizeof *GAINS;
}

int rtlsdr_set_sample_rate(Dongle *dongle, uint32_t rate) {
    if (rate <= 225000 || rate > 3200000 || (rate > 300000 && rate <= 900000)) return -22;
    return dongle->rate = rate, 0;
}

// The tuner takes the first of its steps that is high enough. SoapySDR's module asks for whole decibels.
int rtlsdr_set_tuner_gain(Dongle *dongle, int tenths) {
    size_t step = 0;
    while (GAINS[step] < tenths && step + 1 < sizeof GAINS / sizeof *GAINS) step++;
    return dongle->gain = GAINS[step], 0;
}

// To set what is set already counts as a failure.
int rtlsdr_set_freq_correction(Dongle *dongle, int ppm) { return atomic_exchange(&dongle->ppm, ppm) == ppm ? -2 : 0; }
int rtlsdr_set_center_freq(Dongle *dongle, uint32_t hz) { return dongle->center = hz, 0; }
int rtlsdr_set_tuner_gain_mode(Dongle *dongle, int is_manual) { return dongle->is_manual = is_manual, 0; }
int rtlsdr_cancel_async(Dongle *dongle) { return dongle->is_cancelled = 1, 0; }
int rtlsdr_reset_buffer(Dongle *dongle) { return dongle->is_cancelled = 0; }
uint32_t rtlsdr_get_center_freq(Dongle *dongle) { return dongle->center; }
uint32_t rtlsdr_get_sample_rate(Dongle *dongle) { return dongle->rate; }
int rtlsdr_get_freq_correction(Dongle *dongle) { return dongle->ppm; }
int rtlsdr_get_tuner_gain(Dongle *dongle) { return dongle->gain; }

#define IGNORED(name) \
    int rtlsdr_set_##name(Dongle *dongle) { return 0; }
IGNORED(agc_mode)
IGNORED(bias_tee)
IGNORED(direct_sampling)
IGNORED(offset_tuning)
IGNORED(testmode)
IGNORED(tuner_bandwidth)
IGNORED(tuner_if_gain)
IGNORED(xtal_freq)

static void note_settings(Dongle *dongle, char noted[static 100]) {
    char line[100];
    snprintf(line, sizeof line, "%u Hz, %u S/s, %d ppm, gain %d\n", dongle->center, dongle->rate, dongle->ppm,
             dongle->is_manual ? dongle->gain : -1);
    if (!strcmp(line, noted)) return;
    FILE *file = open_file("settings", "a");
    fputs(strcpy(noted, line), file);
    fclose(file);
}

int rtlsdr_read_async(Dongle *dongle, void (*deliver)(unsigned char *, uint32_t, void *), void *context,
                      uint32_t buffers, uint32_t bytes) {
    char name[100], noted[100] = "";
    bytes = bytes ? bytes : USUAL_BUFFER_BYTES;
    unsigned char *buffer = malloc(bytes);
    long position = 0, due = 0;
    while (!dongle->is_cancelled && !(dongle->is_dead |= is_unplugged())) {
        usleep(TICK_MICROSECONDS);
        due += 2L * dongle->rate * TICK_MICROSECONDS / 1000000;
        if (due < position + bytes) continue;
        note_settings(dongle, noted);
        memset(buffer, 128, bytes);
        snprintf(name, sizeof name, "%u_%u.cu8", dongle->center, dongle->rate);
        FILE *air = open_file(name, "rb");
        if (air) fseek(air, position, SEEK_SET), fread(buffer, 1, bytes, air), fclose(air);
        deliver(buffer, bytes, context);
        position += bytes;
    }
    free(buffer);
    dongle->is_cancelled = 0;
    return dongle->is_dead ? NO_DEVICE : 0;
}
