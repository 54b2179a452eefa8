package estimate

import (
	"math"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/cmplxs"
	"gonum.org/v1/gonum/floats"

	"github.com/onebit-mimo/onebit/internal/limit"
	"github.com/onebit-mimo/onebit/internal/model/realform"
	"github.com/onebit-mimo/onebit/internal/model/signs"
	"github.com/onebit-mimo/onebit/internal/numeric/dense"
)

func (p phase) training() *training {
	t := &training{noiseVar: p.noiseVar}
	t.antennas, t.users = p.prior.Size()
	return t
}

// splitSlots makes a block of each slot. A slot with pilots φ receives Hφ,
// which has independent entries and says nothing of the other slots.
func (p phase) splitSlots() (*training, error) {
	const rounding = 1e-12 // within which pilots count as equally strong
	t := p.training()
	t.white, _ = p.prior.White()
	samples := 2 * t.antennas
	var founders []int // the first slot of each system
	for slot, phi := range p.pilots {
		norm, front := cmplxs.Norm(phi, 2), p.fronts[slot]
		b := block{first: t.outputs, users: make([]complex128, t.users)}
		for u, symbol := range phi {
			if symbol != 0 {
				b.users[u] = cmplx.Conj(symbol) / complex(norm, 0) * complex(math.Sqrt(t.white), 0)
			}
		}
		b.system = slices.IndexFunc(founders, func(other int) bool {
			return math.Abs(cmplxs.Norm(p.pilots[other], 2)-norm) <= rounding*norm && p.fronts[other].Equal(front)
		})
		if b.system < 0 {
			if _, err := limit.SlotSystems(len(founders)+1, samples, len(front.Rows())); err != nil {
				return nil, err
			}
			f := dense.New(samples, samples)
			f.AddDiagonal(math.Sqrt(t.white) * norm)
			model, err := signs.NewModel(f, t.noiseVar)
			if err != nil {
				return nil, err
			}
			b.system, founders = len(founders), append(founders, slot)
			t.systems = append(t.systems, system{model, front})
		}
		t.blocks = append(t.blocks, b)
		t.outputs += len(front.Rows())
	}
	return t, nil
}

// joinSlots makes one block, whose samples are numbered slot by slot. Its F is
// Φ̃·root, from equations (8) and (9).
func (p phase) joinSlots() (*training, error) {
	t := p.training()
	for _, front := range p.fronts {
		t.outputs += len(front.Rows())
	}
	err := signs.CheckOrder(t.outputs)
	if err == nil {
		t.root, err = p.prior.Root()
	}
	if err != nil {
		return nil, err
	}
	samples := 2 * t.antennas
	f := dense.New(len(p.pilots)*samples, t.root.Cols)
	for slot, phi := range p.pilots {
		for a := range t.antennas {
			re, im := f.Row(slot*samples+a), f.Row(slot*samples+t.antennas+a)
			for u, symbol := range phi {
				hRe := t.root.Row(realform.Index(t.antennas, t.users, a, u))
				hIm := t.root.Row(realform.Index(t.antennas, t.users, t.antennas+a, u))
				floats.AddScaled(re, real(symbol), hRe)
				floats.AddScaled(re, -imag(symbol), hIm)
				floats.AddScaled(im, imag(symbol), hRe)
				floats.AddScaled(im, real(symbol), hIm)
			}
		}
	}
	model, err := signs.NewModel(f, t.noiseVar)
	t.systems, t.blocks = []system{{model, signs.Join(p.fronts)}}, []block{{}}
	return t, err
}
