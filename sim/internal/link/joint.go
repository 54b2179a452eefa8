package link

import (
	"math"

	"github.com/onebit-mimo/onebit/channel"
	"github.com/onebit-mimo/onebit/comparator"
	"github.com/onebit-mimo/onebit/detect"
	"github.com/onebit-mimo/onebit/sim/internal/part"
)

// learningOf returns what a joint receiver is ready for. Each size is the larger of what the
// receiver allows for by itself, and of what the study tells it.
func (l *Link) learningOf(r *Receiver) part.Learning {
	own := r.Detector.Learning
	if r.Unaware {
		return own
	}
	return part.Learning{
		Board: own.Board,
		Drift: channel.Drift{
			Carrier:    max(own.Drift.Carrier, l.Drift.Carrier),
			PhaseNoise: max(own.Drift.PhaseNoise, l.Drift.PhaseNoise),
			Ageing:     max(own.Drift.Ageing, l.Drift.Ageing),
		},
		Offset:      max(own.Offset, l.Board.Offset),
		Interferers: max(own.Interferers, l.Interferers),
	}
}

// newJoint returns a point's joint receiver, for the networks of its pilots and of its data.
func (t *trial) newJoint(p point, pilots, data *comparator.Network) (jointReceiver, error) {
	learning := t.learningOf(p.Receiver)
	options := []detect.JointOption{
		detect.WithContext(t.ctx),
		detect.WithDrift(overSlot(learning.Drift, t.truth.slotLength())),
		detect.WithInterferers(learning.Interferers),
	}
	if learning.Board {
		// A board's offsets are given as shares of the samples' RMS, as they are under a gain control.
		rms, err := t.truth.rms(p.noiseVar)
		if err != nil {
			return nil, err
		}
		offsetVar := math.Pow(learning.Offset*rms, 2)
		options = append(options, detect.WithUnknownBoard(offsetVar))
		if pilots, err = t.withoutFixedFaults(p, pilots, rms); err != nil {
			return nil, err
		}
		if data, err = t.withoutFixedFaults(p, data, rms); err != nil {
			return nil, err
		}
	}
	options = append(options, detect.WithPilotNetwork(pilots))
	return t.waveform.newJoint(data, p.noiseVar, options)
}

// overSlot converts a study's drift to the one that package detect takes, for a slot that its cyclic
// prefix makes so many times as long. A carrier's step grows with the time, and the deviation of
// phase noise grows with its root. The ageing is given for a whole slot already.
func overSlot(d channel.Drift, length float64) channel.Drift {
	return channel.Drift{
		Carrier:    min(d.Carrier*length, math.Pi),
		PhaseNoise: min(d.PhaseNoise*math.Sqrt(length), math.Pi),
		Ageing:     d.Ageing,
	}
}

// withoutFixedFaults returns the network of a receiver that learns the offsets and the stuck outputs.
// Of the board's defects, it assumes only those that are new in each decision.
func (t *trial) withoutFixedFaults(p point, net *comparator.Network, rms float64) (*comparator.Network, error) {
	if p.Unaware || !t.faulty() {
		return net, nil
	}
	transient := comparator.Defects{Noise: t.Board.Noise, FlipRate: t.Board.FlipRate}
	impairment, err := transient.Impairment(net.Outputs(), rms)
	if err != nil {
		return nil, err
	}
	return net.Assuming(impairment)
}
