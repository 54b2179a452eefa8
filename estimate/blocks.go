package estimate

import (
	"math"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/cmplxs"
	"gonum.org/v1/gonum/floats"

	"github.com/onebit-mimo/onebit/internal/limit"
	"github.com/onebit-mimo/onebit/internal/model/signs"
	"github.com/onebit-mimo/onebit/internal/numeric/dense"
)

// emptyTraining returns a training of the phase's size that has no blocks yet.
func (p phase) emptyTraining() *training {
	antennas, users := p.prior.Size()
	return &training{antennas: antennas, users: users, noiseVar: p.noiseVar}
}

// splitSlots makes a block of each slot. A slot with pilots φ receives Hφ,
// which has independent entries and says nothing of the other slots.
func (p phase) splitSlots() (*training, error) {
	t := p.emptyTraining()
	t.decoupled = true
	t.white, _ = p.prior.White()
	var firstSlots []int // of each system
	for slot, phi := range p.pilots {
		front := p.fronts[slot]
		index := slices.IndexFunc(firstSlots, func(other int) bool { return p.shareSystem(slot, other) })
		if index < 0 {
			index = len(t.systems)
			if err := t.addSlotSystem(phi, front); err != nil {
				return nil, err
			}
			firstSlots = append(firstSlots, slot)
		}
		t.blocks = append(t.blocks, block{system: index, first: t.outputs, weights: t.slotWeights(phi)})
		t.outputs += len(front.Rows())
	}
	return t, nil
}

// shareSystem reports whether two slots have equally strong pilots and the same front end.
func (p phase) shareSystem(slot, other int) bool {
	const rounding = 1e-12 // the relative difference within which two norms count as equal
	norm := cmplxs.Norm(p.pilots[slot], 2)
	otherNorm := cmplxs.Norm(p.pilots[other], 2)
	return math.Abs(otherNorm-norm) <= rounding*norm && p.fronts[other].Equal(p.fronts[slot])
}

// addSlotSystem adds the system of a slot with the pilots φ. Its sources are the real form
// of Hφ, scaled to unit variance, so its F is √white·‖φ‖·I.
func (t *training) addSlotSystem(phi []complex128, front *signs.Front) error {
	samples := 2 * t.antennas
	if _, err := limit.SlotSystems(len(t.systems)+1, samples, len(front.Rows())); err != nil {
		return err
	}
	f := dense.New(samples, samples)
	f.AddDiagonal(math.Sqrt(t.white) * cmplxs.Norm(phi, 2))
	model, err := signs.NewModel(f, t.noiseVar)
	if err != nil {
		return err
	}
	t.systems = append(t.systems, system{model: model, front: front})
	return nil
}

// slotWeights returns √white·conj(φ)/‖φ‖, which takes a slot's sources to its part of H.
func (t *training) slotWeights(phi []complex128) []complex128 {
	norm := complex(cmplxs.Norm(phi, 2), 0)
	std := complex(math.Sqrt(t.white), 0)
	weights := make([]complex128, t.users)
	for user, symbol := range phi {
		if symbol != 0 { // A silent slot has a norm of 0.
			weights[user] = cmplx.Conj(symbol) / norm * std
		}
	}
	return weights
}

// joinSlots makes one block, whose samples are numbered slot by slot. Its F is
// Φ̃·root, from equations (8) and (9).
func (p phase) joinSlots() (*training, error) {
	t := p.emptyTraining()
	for _, front := range p.fronts {
		t.outputs += len(front.Rows())
	}
	if err := signs.CheckOrder(t.outputs); err != nil {
		return nil, err
	}
	root, err := p.prior.Root()
	if err != nil {
		return nil, err
	}
	t.root = root
	model, err := signs.NewModel(t.pilotsTimesRoot(p.pilots), t.noiseVar)
	if err != nil {
		return nil, err
	}
	t.systems = []system{{model: model, front: signs.Join(p.fronts)}}
	t.blocks = []block{{system: 0, first: 0}}
	return t, nil
}

// pilotsTimesRoot returns Φ̃·root without forming Φ̃. In a slot, an antenna receives the sum
// over the users of the user's pilot times its entry of H.
func (t *training) pilotsTimesRoot(pilots [][]complex128) dense.Matrix {
	samples := 2 * t.antennas
	f := dense.New(len(pilots)*samples, t.root.Cols)
	for slot, phi := range pilots {
		for antenna := range t.antennas {
			re := f.Row(slot*samples + antenna)
			im := f.Row(slot*samples + t.antennas + antenna)
			for user, symbol := range phi {
				hRe := t.root.Row(t.index(antenna, user))
				hIm := t.root.Row(t.index(t.antennas+antenna, user))
				floats.AddScaled(re, real(symbol), hRe)
				floats.AddScaled(re, -imag(symbol), hIm)
				floats.AddScaled(im, imag(symbol), hRe)
				floats.AddScaled(im, real(symbol), hIm)
			}
		}
	}
	return f
}
