// Package learn is what a joint receiver learns from a block besides its channel: each user's
// phase, each output's offset and flip rate, and where interferers lie. It also says in which order
// the slots are taken. None of it depends on the waveform.
//
// Each belief is a prior times messages from the slots. A slot is detected against the cavity, which
// is the belief without its own message, so that an error cannot confirm itself.
package learn
