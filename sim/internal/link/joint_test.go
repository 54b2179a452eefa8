package link

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/onebit-mimo/onebit/channel"
	"github.com/onebit-mimo/onebit/channel/ofdm"
	"github.com/onebit-mimo/onebit/comparator"
	"github.com/onebit-mimo/onebit/detect"
	. "github.com/onebit-mimo/onebit/internal/test/testkit"
	"github.com/onebit-mimo/onebit/sim/internal/part"
)

// toldOf is a waveform whose joint receivers are told of a given drift, whatever the study tells them.
type toldOf struct {
	waveform
	drift channel.Drift
}

func (w toldOf) newJoint(net *comparator.Network, noiseVar float64, options []detect.JointOption) (jointReceiver, error) {
	return w.waveform.newJoint(net, noiseVar, append(options, detect.WithDrift(w.drift)))
}

func TestAJointReceiverIsToldOfTheDriftOverASymbolWithItsPrefix(t *testing.T) {
	// Five taps need a prefix of four samples, which makes a symbol of eight tones 1.5 times as long.
	cases := map[string]struct{ study, slot channel.Drift }{
		"a carrier's step grows with the time": {
			study: channel.Drift{Carrier: 0.125},
			slot:  channel.Drift{Carrier: 0.1875},
		},
		"phase noise grows with its root": {
			study: channel.Drift{PhaseNoise: 0.125},
			slot:  channel.Drift{PhaseNoise: 0.125 * math.Sqrt(1.5)},
		},
		"ageing is that of a whole slot already": {
			study: channel.Drift{Carrier: 0.25, Ageing: 0.01},
			slot:  channel.Drift{Carrier: 0.375, Ageing: 0.01},
		},
	}
	for name, c := range cases {
		t.Run(name, func(t *testing.T) {
			l := Must(New(Config{
				Metric: LLRRate, Antennas: 4, Users: 1, SNR: []float64{0}, Vectors: 4, Knowledge: Estimated, Drift: c.study,
				Band:      &Band{Tones: 8, Profile: Must(ofdm.Uniform(5))},
				Receivers: []Receiver{{Name: "a", Detector: new(part.JointDetector(part.Learning{}))}},
			}))
			own := l.waveform
			rate := func(w waveform) float64 {
				l.waveform = w
				return Must(l.NewWorker()(t.Context(), 0, []bool{true}))[0].Value
			}
			got := rate(own)
			assert.Equal(t, rate(toldOf{waveform: own, drift: c.slot}), got)
			assert.NotEqual(t, rate(toldOf{waveform: own, drift: c.study}), got, "the rate must depend on what is told")
		})
	}
}
