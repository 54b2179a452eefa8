package learn

import "github.com/onebit-mimo/onebit/internal/model/pam"

// firstPhaseVar is the prior variance of a phase in the first slot. The channel could hold all of
// that phase, but then a new carrier would have to turn the channel too, which takes many rounds. This is
// a hundred times what a block leaves unknown, and adds little to the noise of the first pilots.
const firstPhaseVar = 0.01

// Phase is the belief about one user's phase in each slot of a block. The phase φ moves by a steady
// step ω and a random one, as [channel.Drift] says, and each slot has a Gaussian message on it.
//
// This is the two-filter smoother of D. C. Fraser and J. E. Potter, "The optimum linear smoother as a
// combination of two optimum linear filters", IEEE Trans. Autom. Control 14(4), 1969. It takes time linear in the
// slots, where solving for all the phases together would be cubic.
type Phase struct {
	stepVar float64 // of the random step

	// Each list has an element for each slot.
	messages []pam.Evidence
	assumed  []float64     // the mean that Cavity or Inclusive last returned
	past     []moments     // the prior, times the messages of all earlier slots
	future   []information // the messages of all later slots

	chain Chain
}

// moments is a Gaussian over φ and ω.
type moments struct {
	phase, carrier              float64
	phaseVar, cross, carrierVar float64
}

// information is a likelihood of φ and ω, by its slopes at zero and its precision matrix.
type information struct {
	phaseSlope, carrierSlope                float64
	phasePrecision, cross, carrierPrecision float64
}

// Phases is a [Phase] for each user. In the zero value no phases are learnt.
type Phases struct{ users []Phase }

// NewPhases returns the beliefs about so many slots that say nothing yet. The other arguments are the
// deviations of the steady step and of the random one.
func NewPhases(users, slots int, carrier, phaseNoise float64) Phases {
	phases := make([]Phase, users)
	for user := range phases {
		phases[user] = Phase{
			stepVar:  phaseNoise * phaseNoise,
			messages: make([]pam.Evidence, slots),
			assumed:  make([]float64, slots),
			past:     make([]moments, slots),
			future:   make([]information, slots),
		}
		phases[user].past[0] = moments{phaseVar: firstPhaseVar, carrierVar: carrier * carrier}
	}
	return Phases{users: phases}
}

// Enter returns each user's belief about some slots, by the messages as they stand. A later [Phase.Revise] reaches
// the other slots only at the next Enter.
func (all Phases) Enter(slots Span) []Phase {
	for user := range all.users {
		p := &all.users[user]
		p.chain.Refresh(slots, p.forward, p.backward)
	}
	return all.users
}

// forward sets the past of a slot from the slot before it.
func (p *Phase) forward(slot int) {
	message := information{}.with(p.messages[slot-1])
	filtered := p.past[slot-1].times(message)
	p.past[slot] = filtered.next(p.stepVar)
}

// backward sets the future of a slot from the slot after it.
func (p *Phase) backward(slot int) {
	filtered := p.future[slot+1].with(p.messages[slot+1])
	p.future[slot] = filtered.previous(p.stepVar)
}

// Cavity returns the mean and variance of a slot's phase, by all the other slots. It records the mean, for
// Revise and Moved.
func (p *Phase) Cavity(slot int) (mean, variance float64) {
	cavity := p.past[slot].times(p.future[slot])
	p.assumed[slot] = cavity.phase
	return cavity.phase, max(cavity.phaseVar, 0)
}

// Inclusive is Cavity with the slot's own message left in. It is for a slot of so many symbols that they
// cannot all err together, and that say more of its phase than its neighbours do.
func (p *Phase) Inclusive(slot int) (mean, variance float64) {
	posterior := p.posterior(slot)
	p.assumed[slot] = posterior.phase
	return posterior.phase, max(posterior.phaseVar, 0)
}

func (p *Phase) posterior(slot int) moments {
	return p.past[slot].times(p.future[slot].with(p.messages[slot]))
}

// Posterior returns the means of a slot's phase and of the steady step, by all the slots.
func (p *Phase) Posterior(slot int) (phase, carrier float64) {
	posterior := p.posterior(slot)
	return posterior.phase, posterior.carrier
}

// Moved returns by how much a slot's posterior mean exceeds the mean of its last Cavity.
func (p *Phase) Moved(slot int) float64 {
	phase, _ := p.Posterior(slot)
	return phase - p.assumed[slot]
}

// Revise moves a slot's message, as far as the round says, towards the Gaussian whose logarithm has the
// given slope and curvature at the mean of its last Cavity or Inclusive.
func (p *Phase) Revise(round Round, slot int, slope, curvature float64) {
	weight := round.phaseWeight()
	target := pam.Evidence{Slope: weight * (slope + curvature*p.assumed[slot]), Precision: weight * curvature}
	p.messages[slot] = p.messages[slot].Towards(target, round.Step(slot))
	p.chain.Changed(slot)
}

// with returns the product with a message on φ.
func (l information) with(message pam.Evidence) information {
	l.phaseSlope += message.Slope
	l.phasePrecision += message.Precision
	return l
}

// next returns the Gaussian one slot later, when φ has gained ω and a step of the given variance.
func (g moments) next(stepVar float64) moments {
	g.phase += g.carrier
	g.phaseVar += 2*g.cross + g.carrierVar + stepVar
	g.cross += g.carrierVar
	return g
}

// previous returns what the likelihood says of the slot before. It integrates the random step out, and
// then puts φ + ω for φ.
func (l information) previous(stepVar float64) information {
	kept := 1 / (1 + stepVar*l.phasePrecision)
	l.carrierSlope -= stepVar * kept * l.cross * l.phaseSlope
	l.carrierPrecision -= stepVar * kept * l.cross * l.cross
	l.phaseSlope *= kept
	l.phasePrecision *= kept
	l.cross *= kept

	l.carrierSlope += l.phaseSlope
	l.carrierPrecision += 2*l.cross + l.phasePrecision
	l.cross += l.phasePrecision
	return l
}

// times returns the product with a likelihood. For the covariance C and the precision Λ, the new
// covariance is (I + CΛ)⁻¹C, which for 2×2 matrices is (C + det C·adj Λ)/det(I + CΛ). That needs no
// inverse of C, which is singular without a carrier offset.
func (g moments) times(l information) moments {
	detC := g.phaseVar*g.carrierVar - g.cross*g.cross
	detL := l.phasePrecision*l.carrierPrecision - l.cross*l.cross
	trace := g.phaseVar*l.phasePrecision + 2*g.cross*l.cross + g.carrierVar*l.carrierPrecision
	scale := 1 / (1 + trace + detC*detL)
	product := moments{
		phaseVar:   scale * (g.phaseVar + detC*l.carrierPrecision),
		cross:      scale * (g.cross - detC*l.cross),
		carrierVar: scale * (g.carrierVar + detC*l.phasePrecision),
	}

	// The mean moves by the new covariance, times the likelihood's slopes at the old mean.
	phaseSlope := l.phaseSlope - l.phasePrecision*g.phase - l.cross*g.carrier
	carrierSlope := l.carrierSlope - l.cross*g.phase - l.carrierPrecision*g.carrier
	product.phase = g.phase + product.phaseVar*phaseSlope + product.cross*carrierSlope
	product.carrier = g.carrier + product.cross*phaseSlope + product.carrierVar*carrierSlope
	return product
}
