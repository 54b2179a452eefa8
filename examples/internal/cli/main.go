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
	const exitFailed, exitInterrupted = 1, 130
	signals := []os.Signal{os.Interrupt, syscall.SIGTERM}
	if !signal.Ignored(syscall.SIGHUP) { // as it is under nohup
		signals = append(signals, syscall.SIGHUP)
	}
	ctx, stop := signal.NotifyContext(context.Background(), signals...)
	context.AfterFunc(ctx, stop) // a second Ctrl-C ends the program at once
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
