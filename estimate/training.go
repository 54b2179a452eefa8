package estimate

import (
	"gonum.org/v1/gonum/mat"

	"github.com/onebit-mimo/onebit/channel"
	"github.com/onebit-mimo/onebit/internal/model/realform"
	"github.com/onebit-mimo/onebit/internal/model/signs"
	"github.com/onebit-mimo/onebit/internal/numeric/dense"
)

// training is the model of the pilot phase, split into independent blocks. Each block
// sees its own white sources w, and the channel is linear in them. There is a block for
// each slot if the slots decouple, and otherwise one block for all slots.
//
// An estimator finds two things for each block: an estimate of w, and the covariance that
// the outputs explain, which is the identity less the covariance of that estimate's error.
// The methods in assemble.go turn these into a channel and its Uncertainty.
type training struct {
	antennas, users int
	outputs         int // of all slots, which is the length of z
	noiseVar        float64
	systems         []system
	blocks          []block

	decoupled bool
	white     float64      // If the slots decouple, the prior is white·I.
	root      dense.Matrix // Otherwise the channel vector is root·w.
}

// system is the model of a block's samples, and the front end that they pass through.
// Blocks that agree in both share a system, and so a filter.
type system struct {
	model signs.Model
	front *signs.Front
}

func (sys system) observe(s *dense.Scratch) *signs.Outputs { return sys.model.Observe(s, sys.front) }

func (sys system) outputs() int { return len(sys.front.Rows()) }

// block is a part of the pilot phase that is estimated by itself.
type block struct {
	system int // the index of its system
	first  int // the place in z of its first output
	// weights has an entry for each user, if the slots decouple. The slot adds w·weightsᵀ
	// to H, where w is the complex vector whose real form is the sources.
	weights []complex128
}

// phase is a pilot phase as the caller gave it, checked.
type phase struct {
	pilots   [][]complex128 // by slot
	fronts   []*signs.Front // by slot
	prior    *realform.Covariance
	noiseVar float64
}

func newPhase(networks schedule, pilots mat.CMatrix, prior *channel.Covariance, noiseVar float64) (phase, error) {
	covariance := (*realform.Covariance)(prior)
	phi, err := covariance.CheckPilots(pilots, noiseVar)
	if err != nil {
		return phase{}, err
	}
	antennas, _ := prior.Dims()
	slots, _ := phi.Dims()
	fronts, err := networks(antennas, slots)
	if err != nil {
		return phase{}, err
	}
	return phase{pilots: realform.Rows(phi), fronts: fronts, prior: covariance, noiseVar: noiseVar}, nil
}

func newTraining(networks schedule, pilots mat.CMatrix, prior *channel.Covariance, noiseVar float64) (*training, error) {
	p, err := newPhase(networks, pilots, prior, noiseVar)
	if err != nil {
		return nil, err
	}
	if p.prior.Decouples(p.pilots) {
		return p.splitSlots()
	}
	return p.joinSlots()
}
