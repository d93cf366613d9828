//go:build !windows

package browser

import (
	"os"
	"path/filepath"
	"testing"
)

func TestOpenRunsTheNamedProgramWithoutAShell(t *testing.T) {
	script := filepath.Join(t.TempDir(), "my browser")
	if err := os.WriteFile(script, []byte("#!/bin/sh\nprintf '%s|' \"$@\" >\"$0.log\"\n"), 0o700); err != nil {
		t.Fatal(err)
	}
	const address = "http://127.0.0.1/?a=$(b)&c=%s"
	for setting, want := range map[string]string{
		script:                               address + "|",
		"false:'" + script + "' --url=%s -n": "--url=" + address + "|-n|",
	} {
		t.Setenv("BROWSER", setting)
		err := Open(address)
		if got, _ := os.ReadFile(script + ".log"); err != nil || string(got) != want {
			t.Errorf("%s: got %q, %v", setting, got, err)
		}
	}
	if Open("file:///etc/hosts") == nil {
		t.Error("a file was opened")
	}
}
