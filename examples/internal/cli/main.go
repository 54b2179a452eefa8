// Package cli has what the command lines of the example programs share: reading flags and their
// values, the help, the flags for files of channels, and the checks that keep an output from replacing another file.
package cli

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"io"
	"os"
	"os/signal"
	"syscall"
)

// ErrInterrupted reports that the user stopped the program.
var ErrInterrupted = errors.New("interrupted")

// Main runs a program until it ends or is interrupted, and reports its error.
func Main(name string, run func(ctx context.Context, args []string, stdout, stderr io.Writer) error) {
	const exitFailed = 1
	const exitInterrupted = 130 // A shell reports SIGINT as 128 + 2.
	signals := []os.Signal{os.Interrupt, syscall.SIGTERM}
	if !signal.Ignored(syscall.SIGHUP) { // Under nohup, a hang-up must stay ignored.
		signals = append(signals, syscall.SIGHUP)
	}
	ctx, stop := signal.NotifyContext(context.Background(), signals...)
	context.AfterFunc(ctx, stop) // A second Ctrl-C then ends the program at once.
	err := run(ctx, os.Args[1:], os.Stdout, os.Stderr)
	if err == nil || errors.Is(err, flag.ErrHelp) {
		return
	}
	if errors.Is(err, context.Canceled) {
		err = ErrInterrupted
	}
	fmt.Fprintf(os.Stderr, "%s: %v\n", name, err)
	if errors.Is(err, ErrInterrupted) {
		os.Exit(exitInterrupted)
	}
	os.Exit(exitFailed)
}

// Note tells the user something that is no reason to stop. It drops any error in writing.
func Note(w io.Writer, text string) { _, _ = fmt.Fprintln(w, "note:", text) }
