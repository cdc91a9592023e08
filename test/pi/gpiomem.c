// Raspberry Pi OS has /dev/gpiomem, which maps the page of the GPIO registers. Debian's kernel lacks it.
// Preloaded, this makes a plain file of that name map the same page, from /dev/mem.
#define _GNU_SOURCE
#include <dlfcn.h>
#include <fcntl.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

#define GPIO_REGISTERS 0x3f200000

static int is_gpiomem(int fd) {
  struct stat64 opened, named;
  return fd >= 0 && !fstat64(fd, &opened) && !stat64("/dev/gpiomem", &named) && opened.st_dev == named.st_dev &&
         opened.st_ino == named.st_ino;
}

void *mmap64(void *address, size_t length, int protection, int flags, int fd, off64_t offset) {
  static __typeof__(mmap64) *real;
  if (!real) real = dlsym(RTLD_NEXT, "mmap64");
  if (!is_gpiomem(fd)) return real(address, length, protection, flags, fd, offset);
  int memory = open("/dev/mem", O_RDWR | O_SYNC);
  void *page = real(address, getpagesize(), protection, flags, memory, GPIO_REGISTERS);
  close(memory);
  return page;
}
