package link

import (
	"fmt"
	"math"

	"github.com/onebit-mimo/onebit/channel"
	"github.com/onebit-mimo/onebit/comparator"
	"github.com/onebit-mimo/onebit/detect"
	"github.com/onebit-mimo/onebit/internal/check"
	"github.com/onebit-mimo/onebit/internal/limit"
)

// This file has the drift, the interferers and the inverted outputs of a study, and what each receiver
// is told of them.

// maxInterfererGain bounds an interferer's gain on either side, in dB.
const maxInterfererGain = 100

func (c *Config) drifts() bool { return c.Drift != channel.Drift{} }

// disturbed reports whether what arrives is more than the users' symbols through one channel.
func (c *Config) disturbed() bool { return c.drifts() || c.Interferers > 0 }

// interfererPower returns the mean power that an antenna receives from each interferer.
func (c *Config) interfererPower() float64 { return c.channelPower * math.Pow(10, c.InterfererGain/10) }

// checkDisturbances refuses a disturbance that is out of range, or that the study cannot measure.
func (l *Link) checkDisturbances() error {
	if err := l.Drift.Validate(); err != nil {
		return check.Blame("Drift", fmt.Errorf("the Drift: %w", err))
	}
	err := check.First(
		check.AtLeast("Interferers", l.Interferers, 0),
		check.Limit("Interferers", l.Interferers, limit.JointInterferers),
		check.Within("InterfererGain", l.InterfererGain, -maxInterfererGain, maxInterfererGain),
		check.AtLeast("Inverted", l.Inverted, 0),
	)
	switch {
	case err != nil:
		return err
	case l.disturbed() && l.Knowledge.moves():
		return check.Blame("Knowledge", check.Value("a drift and interferers need perfect or estimated knowledge, and the study's is %s", KnowledgeNames[l.Knowledge]))
	case l.drifts() && !l.Metric.sendsData():
		return check.Blame("Metric", check.Value("a drift moves the channel while data are sent, and the metric %s sends none", MetricNames[l.Metric]))
	case l.Metric == SumRate && (l.Interferers > 0 || l.Inverted > 0):
		return check.Blame("Metric", check.Value("the sum rate takes no interferers and no inverted outputs; the rate from LLRs takes both"))
	}
	return nil
}

// assumedNoiseVar returns the noise that a point's estimator allows for. Pilots say nothing of where
// interferers lie, so an aware one takes them for more noise.
func (l *Link) assumedNoiseVar(p point) float64 {
	if p.Unaware {
		return p.noiseVar
	}
	return p.noiseVar + float64(l.Interferers)*l.interfererPower()
}

// allowance is what a joint receiver is ready for.
type allowance struct {
	drift       channel.Drift
	interferers int
	offset      float64 // as a share of the samples' RMS
}

// allowanceOf returns the larger of what a joint receiver allows for by itself, and of what it is told.
func (l *Link) allowanceOf(r *Receiver) allowance {
	own := r.Detector.Learning
	if r.Unaware {
		return allowance{drift: own.Drift, interferers: own.Interferers, offset: own.Offset}
	}
	return allowance{
		drift: channel.Drift{
			Carrier:    max(own.Drift.Carrier, l.Drift.Carrier),
			PhaseNoise: max(own.Drift.PhaseNoise, l.Drift.PhaseNoise),
			Ageing:     max(own.Drift.Ageing, l.Drift.Ageing),
		},
		interferers: max(own.Interferers, l.Interferers),
		offset:      max(own.Offset, l.Board.Offset),
	}
}

// newJoint returns a point's joint receiver, for the networks of its pilots and of its data.
func (t *trial) newJoint(p point, pilots, data *comparator.Network) (jointReceiver, error) {
	allowed := t.allowanceOf(p.Receiver)
	length := t.truth.slotLength()
	allowed.drift.Carrier = min(allowed.drift.Carrier*length, math.Pi)
	allowed.drift.PhaseNoise = min(allowed.drift.PhaseNoise*math.Sqrt(length), math.Pi)
	options := []detect.JointOption{detect.WithContext(t.ctx), detect.WithDrift(allowed.drift), detect.WithInterferers(allowed.interferers)}
	if p.Detector.Learning.Board {
		rms, err := t.truth.rms(p.noiseVar) // A board's offsets are given as shares of this, as under a gain control.
		if err != nil {
			return nil, err
		}
		options = append(options, detect.WithUnknownBoard(math.Pow(allowed.offset*rms, 2)))
		if pilots, err = t.withoutFixedFaults(p, pilots, rms); err != nil {
			return nil, err
		}
		if data, err = t.withoutFixedFaults(p, data, rms); err != nil {
			return nil, err
		}
	}
	return t.waveform.newJoint(data, p.noiseVar, append(options, detect.WithPilotNetwork(pilots)))
}

// withoutFixedFaults returns the network of a receiver that learns the offsets and the stuck outputs.
// Of the board's defects, it assumes only those that are new in each decision.
func (t *trial) withoutFixedFaults(p point, net *comparator.Network, rms float64) (*comparator.Network, error) {
	if p.Unaware || !t.faulty() {
		return net, nil
	}
	impairment, err := comparator.Defects{Noise: t.Board.Noise, FlipRate: t.Board.FlipRate}.Impairment(net.Outputs(), rms)
	if err != nil {
		return nil, err
	}
	return net.Assuming(impairment)
}
