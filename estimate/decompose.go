package estimate

import (
	"gonum.org/v1/gonum/mat"

	"github.com/onebit-mimo/onebit/bussgang"
	"github.com/onebit-mimo/onebit/channel"
	"github.com/onebit-mimo/onebit/comparator"
)

// Decompose returns the Bussgang decomposition z = A·B_eff·y + q of the outputs
// of all the slots, which is the paper's equation (12). The inputs B_eff·y have
// the covariance of equation (15):
//
//	C = B_eff(Φ̃RΦ̃ᵀ + σn²/2·I)B_effᵀ
//
// where R is the prior. [NewLMMSE] rests on these statistics, without forming
// them. Decompose takes all slots together, so it has the size limits that the
// package comment gives for slots that do not decouple.
func Decompose(net *comparator.Network, pilots mat.CMatrix, prior *channel.Covariance, noiseVar float64) (*bussgang.Decomposition, error) {
	p, err := newPhase(sameNetwork(net), pilots, prior, noiseVar)
	if err != nil {
		return nil, err
	}
	t, err := p.joinSlots()
	if err != nil {
		return nil, err
	}
	allSlots := t.systems[0]
	inputs, err := allSlots.model.Inputs(allSlots.front)
	if err != nil {
		return nil, err
	}
	perfect, err := bussgang.New(inputs)
	if err != nil {
		return nil, err
	}
	impairment := net.Impairment()
	return perfect.Impaired(impairment.InputVar, impairment.FlipRate)
}
