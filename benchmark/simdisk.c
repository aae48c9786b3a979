/* A modelled disk: one file, MOUNTPOINT/disk, that answers as slowly as a real device would.
 * Put a loop device on it and every file system, in the kernel or not, meets the same hardware.
 *
 *   simdisk hdd|cloud BACKING_FILE MOUNTPOINT [SEED [ignore-flushes]]
 *
 * hdd    7200 rpm, 200 MB/s, one arm, a read-ahead buffer, and a write cache drained in block order.
 * cloud  a network volume: 0.6 ms a request, 3000 requests/s of up to 256 KiB, 125 MiB/s, any depth.
 *
 * With a SEED the power can be cut. After SIGUSR1 it fails as the next flush arrives, when the most
 * is at stake: each write since the last flush is kept, lost or torn between sectors, the result is
 * left in BACKING_FILE, and the program exits. With ignore-flushes, a flush makes nothing durable.
 */
#define FUSE_USE_VERSION 312
#define _GNU_SOURCE
#include <errno.h>
#include <fuse_lowlevel.h>
#include <math.h>
#include <pthread.h>
#include <signal.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <time.h>
#include <unistd.h>

enum { DISK_INO = 2, SECTOR = 512, SEGMENTS = 16, READ_AHEAD = 512 << 10, WRITE_CACHE = 64 << 20 };
static const double REVOLUTION = 60.0 / 7200, MEDIA_RATE = 200e6, BUS_RATE = 550e6, DRIVE_BYTES = 1e12;
static const double COMMAND = 30e-6, SHORTEST_SEEK = 0.8e-3, LONGEST_SEEK = 15e-3;
static const double CLOUD_LATENCY = 0.6e-3, CLOUD_IOPS = 3000, CLOUD_RATE = 125 << 20, CLOUD_UNIT = 256 << 10;

static enum { HDD, CLOUD } model;
static bool can_lose_power, ignores_flushes;
static volatile sig_atomic_t power_is_failing;
static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static char *bytes;
static off_t size, head;
static double busy_until, drain_from; /* the cache drains in the background, from when the arm was free */

/* A stretch of the read-ahead buffer; its byte `start` came off the platter at time `since`. */
static struct segment { off_t start, end; double since; } segments[SEGMENTS], *streaming;
static unsigned segments_used;

/* Writes since the last flush and, if the power can be cut, the bytes that each replaced. */
static struct write { off_t at; size_t length; char *saved; } *unflushed;
static size_t unflushed_count, unflushed_room, unflushed_bytes;

static double now(void) {
    struct timespec t;
    clock_gettime(CLOCK_MONOTONIC, &t);
    return t.tv_sec + t.tv_nsec / 1e9;
}

static void wait_until(double when) {
    struct timespec t = {(time_t)when, (long)(fmod(when, 1) * 1e9)};
    while (when > now() && clock_nanosleep(CLOCK_MONOTONIC, TIMER_ABSTIME, &t, NULL) == EINTR) {}
}

/* Seconds to bring the head to `to`: pass over a short gap, or seek and wait half a turn. */
static double position(off_t to) {
    double distance = fabs((double)(to - head));
    double seek = SHORTEST_SEEK + (LONGEST_SEEK - SHORTEST_SEEK) * sqrt(distance / DRIVE_BYTES) + REVOLUTION / 2;
    return to >= head ? fmin(distance / MEDIA_RATE, seek) : seek;
}

static double cloud_request(size_t length) {
    double start = fmax(now(), busy_until);
    busy_until = start + fmax(ceil(length / CLOUD_UNIT) / CLOUD_IOPS, length / CLOUD_RATE);
    return fmax(start + CLOUD_LATENCY, busy_until);
}

static double hdd_read(off_t at, size_t length) {
    double start = fmax(now(), busy_until) + COMMAND;
    off_t end = at + length;
    struct segment *hit = NULL;
    for (struct segment *s = segments; s < segments + SEGMENTS; s++)
        if (at >= s->start && (s == streaming ? at <= s->end : end <= s->end)) hit = s;
    if (!hit) {
        if (streaming) { /* the arm leaves, so read-ahead stops where it had got to */
            head = fmin(streaming->end, streaming->start + fmax(0, start - streaming->since) * MEDIA_RATE);
            streaming->end = head;
        }
        hit = streaming = &segments[segments_used++ % SEGMENTS];
        *hit = (struct segment){at, end, start + position(at)};
    }
    if (hit == streaming) {
        double idle = start - (hit->since + (hit->end - hit->start) / MEDIA_RATE);
        if (idle > 0) hit->since += idle; /* the buffer was full and the platter waited */
        head = hit->end = fmax(hit->end, end + READ_AHEAD);
        hit->since += (at - hit->start) / MEDIA_RATE;
        hit->start = at;
    }
    return drain_from = busy_until = fmax(start + length / BUS_RATE, hit->since + (end - hit->start) / MEDIA_RATE);
}

static int by_position(const void *a, const void *b) {
    off_t x = ((const struct write *)a)->at, y = ((const struct write *)b)->at;
    return (x > y) - (x < y);
}

/* Makes every cached write durable; returns when that is done. */
static double drain(void) {
    double done = fmax(now(), busy_until);
    if (model == HDD && unflushed_count) {
        qsort(unflushed, unflushed_count, sizeof *unflushed, by_position);
        double drained = drain_from;
        for (struct write *w = unflushed; w < unflushed + unflushed_count; w++) {
            if (w > unflushed && w->at + (off_t)w->length <= head) continue; /* rewritten while cached */
            off_t from = w > unflushed && w->at < head ? head : w->at, end = w->at + w->length;
            drained += position(from) + (end - from) / MEDIA_RATE;
            head = end;
        }
        streaming = NULL;
        busy_until = done = fmax(done + REVOLUTION / 2, drained);
    }
    while (unflushed_count) free(unflushed[--unflushed_count].saved);
    unflushed_bytes = 0;
    return done;
}

static double accept_write(const char *data, off_t at, size_t length) {
    if (unflushed_bytes + length > WRITE_CACHE) drain();
    if (!unflushed_count) drain_from = fmax(now(), busy_until);
    if (unflushed_count == unflushed_room)
        unflushed = realloc(unflushed, (unflushed_room = 2 * unflushed_room + 64) * sizeof *unflushed);
    char *saved = can_lose_power ? memcpy(malloc(length), bytes + at, length) : NULL;
    unflushed[unflushed_count++] = (struct write){at, length, saved};
    unflushed_bytes += length;
    memcpy(bytes + at, data, length);
    if (model == HDD) return busy_until = fmax(now(), busy_until) + COMMAND;
    return cloud_request(length);
}

/* Takes back every unflushed write, newest first, and then repeats the parts that survive. */
static void cut_power(void) {
    for (struct write *w = unflushed + unflushed_count; w-- > unflushed;) {
        char *written = memcpy(malloc(w->length), bytes + w->at, w->length);
        memcpy(bytes + w->at, w->saved, w->length);
        w->saved = written;
    }
    double harmed_share = drand48();
    for (struct write *w = unflushed; w < unflushed + unflushed_count; w++) {
        double kept_share = drand48() > harmed_share ? 1 : drand48() < 0.5 ? 0 : drand48();
        for (size_t at = 0; at < w->length; at += SECTOR)
            if (drand48() < kept_share) memcpy(bytes + w->at + at, w->saved + at, SECTOR);
    }
    _exit(0);
}

static void on_signal(int number) { power_is_failing = 1; }

static void enter(void) { pthread_mutex_lock(&lock); }

static void leave(double done) {
    pthread_mutex_unlock(&lock);
    wait_until(done);
}

static struct stat attributes(fuse_ino_t ino) {
    return (struct stat){.st_ino = ino, .st_nlink = 1, .st_size = size,
                         .st_mode = ino == DISK_INO ? S_IFREG | 0600 : S_IFDIR | 0700};
}

static void on_lookup(fuse_req_t request, fuse_ino_t parent, const char *name) {
    struct fuse_entry_param entry = {.ino = DISK_INO, .attr = attributes(DISK_INO), .attr_timeout = 1e6};
    strcmp(name, "disk") ? fuse_reply_err(request, ENOENT) : fuse_reply_entry(request, &entry);
}

static void on_getattr(fuse_req_t request, fuse_ino_t ino, struct fuse_file_info *file) {
    struct stat found = attributes(ino);
    fuse_reply_attr(request, &found, 1e6);
}

static void on_open(fuse_req_t request, fuse_ino_t ino, struct fuse_file_info *file) {
    file->direct_io = 1;
    fuse_reply_open(request, file);
}

static void on_read(fuse_req_t request, fuse_ino_t ino, size_t length, off_t at, struct fuse_file_info *file) {
    enter();
    length = fmax(0, fmin(length, size - at));
    leave(model == HDD ? hdd_read(at, length) : cloud_request(length));
    fuse_reply_buf(request, bytes + at, length);
}

static void on_write(fuse_req_t request, fuse_ino_t ino, const char *data, size_t length, off_t at,
                     struct fuse_file_info *file) {
    if (at + (off_t)length > size || length % SECTOR) return (void)fuse_reply_err(request, EINVAL);
    enter();
    leave(accept_write(data, at, length));
    fuse_reply_write(request, length);
}

static void on_fsync(fuse_req_t request, fuse_ino_t ino, int data_only, struct fuse_file_info *file) {
    enter();
    if (power_is_failing) cut_power();
    leave(ignores_flushes ? 0 : drain());
    fuse_reply_err(request, 0);
}

static void on_init(void *unused, struct fuse_conn_info *connection) { connection->max_background = 64; }

int main(int argc, char **argv) {
    int backing = argc >= 4 ? open(argv[2], O_RDWR) : -1;
    if (backing < 0)
        return fputs("usage: simdisk hdd|cloud BACKING_FILE MOUNTPOINT [SEED [ignore-flushes]]\n", stderr), 2;
    can_lose_power = argc > 4;
    ignores_flushes = argc > 5;
    if (can_lose_power) {
        srand48(atol(argv[4]));
        signal(SIGUSR1, on_signal);
    }
    model = !strcmp(argv[1], "hdd") ? HDD : CLOUD;
    size = lseek(backing, 0, SEEK_END);
    bytes = mmap(NULL, size, PROT_READ | PROT_WRITE, MAP_SHARED, backing, 0);
    prctl(PR_SET_TIMERSLACK, 1);

    struct fuse_lowlevel_ops operations = {.init = on_init, .lookup = on_lookup, .getattr = on_getattr,
                                           .open = on_open, .read = on_read, .write = on_write, .fsync = on_fsync};
    struct fuse_args arguments = FUSE_ARGS_INIT(1, argv);
    struct fuse_session *session = fuse_session_new(&arguments, &operations, sizeof operations, NULL);
    if (bytes == MAP_FAILED || !session || fuse_session_mount(session, argv[3])) return 1;
    struct fuse_loop_config *loop = fuse_loop_cfg_create();
    fuse_loop_cfg_set_max_threads(loop, 32);
    return fuse_session_loop_mt(session, loop) != 0;
}
