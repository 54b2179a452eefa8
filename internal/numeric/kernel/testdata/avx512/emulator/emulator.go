// Package emulator runs the AVX-512 kernels on a processor that has only AVX2. It interprets their
// assembly, on the caller's own memory. The command in the directory above puts it in their place.
//
// It also checks the calls that it runs. The AVX-512 form of a kernel must leave the same bits in memory
// as its AVX2 form, which the ordinary tests run on any processor. Where there is AVX-512, the
// hardware must leave those bits too.
package emulator

import (
	"bytes"
	"log"
	"os"
	"runtime"
	"slices"
	"sync"
	"unsafe"

	"golang.org/x/sys/cpu"
)

// Stopped is the exit status of a test that has used up its patience without finding a fault.
const Stopped = 77

const (
	// patience is the number of instructions that a test may run since it last reached a new one.
	// So a short test runs to its end, and a long one for as long as it does something new.
	patience = 20_000_000
	// Of a kernel's calls, this many are checked at first, and then one in so many. A call that
	// reaches a new instruction is always checked.
	checkedCalls = 31
)

// One call runs at a time, on one machine. So a call allocates nothing, as some tests demand.
var (
	lock   sync.Mutex
	shared machine
	idle   int // the instructions run since the last new one
)

// Kernel is a function in assembly that has an argument wide.
type Kernel struct {
	Source  string // the file of assembly
	Name    string
	Reached string // a file in which byte n is set once line n of the source has run

	asWritten, reference *function
	calls                int
}

// Call runs the kernel on a frame of arguments. The function native must run its machine code on that frame.
func Call[Frame any](k *Kernel, frame *Frame, native func()) {
	// The machine holds addresses as integers, and some point into this stack. So the stack must
	// not move: it grows here, and the command has told the collector not to shrink it.
	growStack(false)
	lock.Lock()
	if k.asWritten == nil {
		k.load()
	}
	arguments := uint64(uintptr(unsafe.Pointer(frame)))
	shared.run(k.asWritten, arguments, &shared.wide)
	idle += shared.steps
	k.calls++
	if len(k.asWritten.fresh) > 0 || k.calls <= checkedCalls || k.calls%checkedCalls == 0 {
		shared.wide.undo()
		if k.asWritten.compact != absent {
			// The library calls some kernels in one precision only. No value steers a kernel, so the other
			// precision can run on the same memory, whatever its bits then mean.
			compact := flagAt(arguments, k.asWritten.compact)
			*compact = !*compact
			k.check(arguments, native)
			shared.wide.undo()
			*compact = !*compact
		}
		k.check(arguments, native)
		k.recordReached()
	}
	if idle > patience {
		os.Exit(Stopped)
	}
	lock.Unlock()
	runtime.KeepAlive(frame)
}

//go:noinline
func growStack(use bool) byte {
	if use {
		var room [1 << 16]byte
		return room[idle]
	}
	return 0
}

func flagAt(arguments uint64, offset int) *bool { return (*bool)(pointer(arguments + uint64(offset))) }

func (k *Kernel) load() {
	text, err := os.ReadFile(k.Source)
	if err == nil {
		k.asWritten, err = parse(string(text), k.Name, false)
	}
	if err == nil {
		k.reference, err = parse(string(text), k.Name, k.asWritten.compact != absent)
	}
	if err != nil {
		log.Fatalf("%s: %v", k.Source, err)
	}
}

// check runs each form of the kernel from the same memory, and leaves that as the AVX-512 form does.
func (k *Kernel) check(arguments uint64, native func()) {
	m := &shared
	m.run(k.asWritten, arguments, &m.wide)
	m.wide.undo()

	wide := flagAt(arguments, k.asWritten.wide)
	*wide = false
	m.run(k.reference, arguments, &m.narrow)
	*wide = true
	k.mustHold(m.wide, "the AVX2 form")
	m.narrow.undo()
	m.wide.redo()
	k.mustHold(m.narrow, "the AVX-512 form")

	if cpu.X86.HasAVX512F && cpu.X86.HasAVX512DQ {
		m.wide.undo()
		native()
		k.mustHold(m.wide, "the hardware")
	}
}

// mustHold ends the test unless the memory, which another has written, is as the journal's run left it.
func (k *Kernel) mustHold(j journal, other string) {
	for i := range j {
		s := &j[i]
		if left := s.last[:s.size]; !bytes.Equal(left, s.memory()) {
			log.Fatalf("%s:%d: %s leaves\n%x\nwhere %s leaves\n%x", k.Source, s.line, k.Name, left, other, s.memory())
		}
	}
}

// recordReached notes the lines that have run for the first time.
func (k *Kernel) recordReached() {
	if len(k.asWritten.fresh) == 0 {
		return
	}
	file, err := os.OpenFile(k.Reached, os.O_WRONLY, 0)
	for _, line := range k.asWritten.fresh {
		if err == nil {
			_, err = file.WriteAt([]byte{1}, int64(line))
		}
	}
	if err == nil {
		err = file.Close()
	}
	if err != nil {
		log.Fatal(err)
	}
	k.asWritten.fresh = k.asWritten.fresh[:0]
	idle = 0
}

// journal lists the stores of one run.
type journal []store

type store struct {
	line      int
	at        uint64
	size      int
	old, last vector // what the memory held before the store, and at the end of the run
}

func (s *store) memory() []byte { return memory(s.at, s.size) }

func (j journal) undo() {
	for i := range slices.Backward(j) {
		copy(j[i].memory(), j[i].old[:])
	}
}

func (j journal) redo() {
	for i := range j {
		copy(j[i].memory(), j[i].last[:])
	}
}
