package estimate

import (
	"gonum.org/v1/gonum/mat"

	"github.com/onebit-mimo/onebit/channel"
	"github.com/onebit-mimo/onebit/internal/model/realform"
	"github.com/onebit-mimo/onebit/internal/model/signs"
	"github.com/onebit-mimo/onebit/internal/numeric/dense"
)

// training is the pilot phase, split into independent blocks. Each block sees
// its own white sources w, and the channel is linear in them. There is a block
// for each slot if the slots decouple, and otherwise one for all.
type training struct {
	antennas, users, outputs int
	noiseVar                 float64
	systems                  []system
	epSystems                []epSystem // for each system, if the estimator is EP
	blocks                   []block

	white float64      // the prior is white·I, if the slots decouple
	root  dense.Matrix // otherwise the channel vector is root·w
}

// system is what alike blocks share.
type system struct {
	model signs.Model
	front *signs.Front
}

func (sys system) observe(s *dense.Scratch) *signs.Outputs { return sys.model.Observe(s, sys.front) }

func (sys system) outputs() int { return len(sys.front.Rows()) }

type block struct {
	system int
	first  int          // of its outputs in z
	users  []complex128 // a slot adds w·usersᵀ to H, with w read as a real form
}

// phase is a pilot phase as the caller gave it, checked.
type phase struct {
	pilots   [][]complex128 // by slot
	fronts   []*signs.Front // by slot
	prior    *realform.Covariance
	noiseVar float64
}

func newPhase(networks schedule, pilots mat.CMatrix, prior *channel.Covariance, noiseVar float64) (phase, error) {
	phi, err := (*realform.Covariance)(prior).CheckPilots(pilots, noiseVar)
	if err != nil {
		return phase{}, err
	}
	antennas, _ := prior.Dims()
	slots, _ := phi.Dims()
	fronts, err := networks(antennas, slots)
	return phase{pilots: realform.Rows(phi), fronts: fronts, prior: (*realform.Covariance)(prior), noiseVar: noiseVar}, err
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
