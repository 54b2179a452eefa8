package link

import (
	"encoding/binary"
	"math/rand/v2"
)

// purpose names one of a trial's random streams. With a stream for each, no point's result
// depends on which other points are running. Stored studies resume by these numbers, so a
// new purpose goes at the end.
type purpose uint64

const (
	forFading purpose = iota
	forDesign
	forPilots
	forData
	forOrder // of listed channels, with a stream for each pass
	forBoard
	forPilotFaults
	forDataFaults
	forMessages
	forBandPilots // with one stream for the study
	forInverted
	forDrift
	forInterferers // the interferers' channels
	forInterferersDrift
	forInterference // the interferers' symbols
	forTapsAgeing
)

// streams is the randomness of one trial.
type streams struct {
	seed  uint64
	trial int
}

// source returns a stream at its start.
func (s streams) source(p purpose) *rand.ChaCha8 {
	var key [32]byte
	for i, word := range [...]uint64{s.seed, uint64(s.trial), uint64(p)} {
		binary.LittleEndian.PutUint64(key[8*i:], word)
	}
	return rand.NewChaCha8(key)
}

// shuffle is the order of the listed channels in one pass through them. Measured channels
// come in order of place or time. Shuffled, any part of a run is a fair sample of them.
type shuffle struct {
	pass  int
	order []int
}

// place returns which of so many listed channels a trial takes, or 0 if none are listed.
func (s *shuffle) place(random streams, listed int) int {
	if listed == 0 {
		return 0
	}
	pass := random.trial / listed
	if s.order == nil || s.pass != pass {
		src := streams{seed: random.seed, trial: pass}.source(forOrder)
		s.order = rand.New(src).Perm(listed)
		s.pass = pass
	}
	return s.order[random.trial%listed]
}
