package link

import (
	"github.com/onebit-mimo/onebit/comparator"
	"github.com/onebit-mimo/onebit/internal/model/signs"
)

// cacheBudget is the most values in the estimators that a worker keeps: 128 MiB.
const cacheBudget = 1 << 24

// estimatorCache holds the last estimator of each point, which serves again if the next
// trial's network is the same. Past the budget, further points make theirs anew in each trial.
type estimatorCache struct {
	values int                   // in all the kept estimators
	kept   map[int]keptEstimator // by point
}

type keptEstimator struct {
	estimate estimator
	network  *comparator.Network
}

// get returns a point's estimator for the given hardware.
func (c *estimatorCache) get(l *Link, p point, front *frontEnd) (estimator, error) {
	old, found := c.kept[p.number]
	if found && sameNetwork(old.network, front.Network) {
		return old.estimate, nil
	}
	estimate, err := l.waveform.newEstimator(p.Estimator, front.Front, l.assumedNoiseVar(p))
	if err != nil {
		return nil, err
	}
	if !found {
		size := l.outline.estimatorSize(front.size())
		if !p.reusesEstimator() || c.values+size > cacheBudget {
			return estimate, nil
		}
		c.values += size
	}
	if c.kept == nil {
		c.kept = map[int]keptEstimator{}
	}
	c.kept[p.number] = keptEstimator{estimate: estimate, network: front.Network}
	return estimate, nil
}

func sameNetwork(a, b *comparator.Network) bool { return (*signs.Front)(a).Equal((*signs.Front)(b)) }

// reusesEstimator reports whether an estimator of the receiver may serve a second trial.
// ADCs that follow their input have other thresholds in each.
func (r *Receiver) reusesEstimator() bool {
	return !r.Estimator.Remembers && !r.Design.Redrawn && r.ADCBits == 0
}

// cachedValues returns about the most that a worker's cache comes to hold.
func (l *Link) cachedValues() (values int) {
	for i := range l.Receivers {
		r := &l.Receivers[i]
		if r.reusesEstimator() {
			values += len(l.SNR) * l.outline.estimatorSize(l.plannedOutputs(r))
		}
	}
	return min(values, cacheBudget)
}
