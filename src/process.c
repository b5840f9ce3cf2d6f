/* What a study needs of the system to outlive its workers. */

#ifdef _WIN32
#include <windows.h>
#else
#define _XOPEN_SOURCE 700
#include <errno.h>
#include <sys/wait.h>
#endif
#include <signal.h>

/* R's handlers for a crash delete the temporary folder, which a fork shares with its parent. */
void rstreamrs_default_signals(void) {
    signal(SIGSEGV, SIG_DFL);
    signal(SIGILL, SIG_DFL);
#ifdef SIGBUS
    signal(SIGBUS, SIG_DFL);
#endif
}

/* Whether a process is known to have ended. A child is left for the package parallel to reap. */
int rstreamrs_has_ended(int process) {
#ifdef _WIN32
    HANDLE handle = OpenProcess(SYNCHRONIZE, FALSE, (DWORD)process);
    if (handle == NULL) return GetLastError() == ERROR_INVALID_PARAMETER;
    int ended = WaitForSingleObject(handle, 0) == WAIT_OBJECT_0;
    CloseHandle(handle);
    return ended;
#else
    siginfo_t state = {0};
    if (waitid(P_PID, (id_t)process, &state, WEXITED | WNOHANG | WNOWAIT) == 0) {
        /* macOS also reports a child that is only stopped, as in a suspended job. */
        int how = state.si_code;
        return state.si_pid != 0 && (how == CLD_EXITED || how == CLD_KILLED || how == CLD_DUMPED);
    }
    return kill(process, 0) != 0 && errno == ESRCH;
#endif
}
