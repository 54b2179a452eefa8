package link

import (
	"math"

	"github.com/onebit-mimo/onebit/channel"
	"github.com/onebit-mimo/onebit/internal/check"
	"github.com/onebit-mimo/onebit/internal/limit"
)

// This file checks the drift, the interferers and the inverted outputs of a study, and says what an
// estimator is told of them. A joint receiver is told in joint.go.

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
		return check.Text("%s%w", check.ForGo("the Drift: "), err)
	}
	err := check.First(
		check.AtLeast("Interferers", l.Interferers, 0),
		check.Limit("Interferers", l.Interferers, limit.JointInterferers),
		check.Within("InterfererGain", l.InterfererGain, -maxInterfererGain, maxInterfererGain),
		check.AtLeast("Inverted", l.Inverted, 0),
	)
	if err != nil {
		return err
	}
	switch {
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
// interferers lie, so an aware estimator takes them for more noise.
func (l *Link) assumedNoiseVar(p point) float64 {
	if p.Unaware {
		return p.noiseVar
	}
	return p.noiseVar + float64(l.Interferers)*l.interfererPower()
}
