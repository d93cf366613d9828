//go:build unix

package localcmd

import (
	"io"
	"os"
	"os/exec"
	"syscall"
)

func passedOn() []os.Signal {
	return []os.Signal{os.Interrupt, syscall.SIGTERM, syscall.SIGHUP, syscall.SIGQUIT, syscall.SIGUSR1, syscall.SIGUSR2}
}

// A witness tells a signal to the whole process group, such as a terminal's Ctrl-C,
// from one to this process alone. It is an idle shell in the group, which only the
// first kind ends. Without a shell, every signal counts as the second kind.
type witness struct {
	shell *exec.Cmd
	input io.Closer
}

func newWitness() *witness {
	shell := exec.Command("/bin/sh", "-c", `trap 'exit 1' QUIT; read -r line; exit 0`) // the trap saves a core dump
	shell.Env = []string{}
	input, err := shell.StdinPipe()
	if err != nil || shell.Start() != nil {
		return new(witness)
	}
	return &witness{shell, input}
}

// reached reports whether child has had the signal that has just arrived.
func (w *witness) reached(child *os.Process, _ os.Signal) bool {
	last := *w
	*w = *newWitness()
	signalled := last.end()
	theirs, err := syscall.Getpgid(child.Pid)
	ours, _ := syscall.Getpgid(0)
	return signalled && err == nil && theirs == ours
}

// end reports whether a signal ended the shell first.
func (w *witness) end() bool {
	if w.shell == nil {
		return false
	}
	_ = w.input.Close()
	return w.shell.Wait() != nil
}

func (w *witness) close() { w.end() }
