/*
 * What the tests need done from inside Windows.
 *
 * probe hold <path> <command line>  run that while <path> is open and may not be moved or deleted
 * probe lock <path> <command line>  the same, and it may not be read either
 * probe in <directory> <command line>  run that there; the directory is in Windows' spelling
 * probe show ...                    print the command line and standard input; exit with $STATUS
 * probe wait                        print "waiting"; at Ctrl-C print "interrupted", exit with 42
 */

#include <fcntl.h>
#include <io.h>
#include <stdio.h>
#include <stdlib.h>
#include <wchar.h>
#include <windows.h>

static int fail(const char *what)
{
	fprintf(stderr, "probe: cannot %s: error %lu\n", what, GetLastError());
	return 99;
}

static int run(wchar_t *line, const wchar_t *directory)
{
	STARTUPINFOW start = { .cb = sizeof start };
	PROCESS_INFORMATION child;
	DWORD status;
	if (!CreateProcessW(NULL, line, NULL, NULL, TRUE, 0, NULL, directory, &start, &child))
		return fail("start the command");
	WaitForSingleObject(child.hProcess, INFINITE);
	GetExitCodeProcess(child.hProcess, &status);
	return status;
}

static int hold(const wchar_t *path, DWORD sharing, wchar_t *line)
{
	DWORD flags = FILE_FLAG_BACKUP_SEMANTICS;
	if (CreateFileW(path, GENERIC_READ, sharing, NULL, OPEN_EXISTING, flags, NULL) ==
	    INVALID_HANDLE_VALUE)
		return fail("open the file");
	return run(line, NULL);
}

static int show(void)
{
	static char line[1 << 17];
	WideCharToMultiByte(CP_UTF8, 0, GetCommandLineW(), -1, line, sizeof line, NULL, NULL);
	printf("%s\n", strstr(line, " show") + 1);
	for (int byte; (byte = getchar()) != EOF;)
		fputc(byte, stderr);
	return getenv("STATUS") ? atoi(getenv("STATUS")) : 0;
}

static BOOL WINAPI on_interrupt(DWORD event)
{
	(void)event;
	/* Long enough for a parent that does not wait to end first. */
	Sleep(300);
	puts("interrupted");
	exit(42);
}

int wmain(int count, wchar_t **words)
{
	const wchar_t *verb = count > 1 ? words[1] : L"";
	for (int stream = 0; stream < 3; stream++)
		_setmode(stream, _O_BINARY);
	if (!wcscmp(verb, L"hold") && count == 4)
		return hold(words[2], FILE_SHARE_READ | FILE_SHARE_WRITE, words[3]);
	if (!wcscmp(verb, L"lock") && count == 4)
		return hold(words[2], 0, words[3]);
	if (!wcscmp(verb, L"in") && count == 4)
		return run(words[3], words[2]);
	if (!wcscmp(verb, L"show"))
		return show();
	if (!wcscmp(verb, L"wait")) {
		SetConsoleCtrlHandler(on_interrupt, TRUE);
		puts("waiting");
		fflush(stdout);
		Sleep(INFINITE);
	}
	return fail("understand the arguments");
}
