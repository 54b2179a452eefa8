// Package learn is what a joint receiver learns from a block besides its channel: each user's
// phase, each output's offset and flip rate, and where interferers lie. It also says in which order
// the slots are taken, and has the [Units] and the [Chain] that the beliefs about the channel share.
// None of it depends on the waveform.
//
// Each belief is a prior times messages from the slots. A slot is detected against the cavity, which
// is the belief without its own message, so that an error cannot confirm itself.
//
// These words recur:
//
//   - A slot is one vector, or one OFDM symbol. The pilots' slots come first.
//   - A stretch is some slots in a row, which are visited against one belief.
//   - An era is a stretch over which a channel that ages is taken to hold still.
//   - A round visits some stretches in order.
//   - The reach is the number of slots that take part so far. It grows step by step.
package learn
