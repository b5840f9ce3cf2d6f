/* R's handlers for a crash delete the temporary folder, which a fork shares with its parent. */

#include <signal.h>

void rstreamrs_default_signals(void) {
    signal(SIGSEGV, SIG_DFL);
    signal(SIGILL, SIG_DFL);
#ifdef SIGBUS
    signal(SIGBUS, SIG_DFL);
#endif
}
