// Package ldpc is the low-density parity-check (LDPC) code of 5G New Radio, for one code
// block of up to 8448 bits. It goes beyond the paper, whose bits are uncoded.
//
// [New] makes the code for k message bits in a codeword of n. [Code.Encode] takes one bit a
// byte. [Code.Decode] takes a log-likelihood ratio (LLR) for each bit, ln P(0)/P(1), as a
// detector gives it. [Code.DecodeSoft] also gives what a turbo receiver feeds back to its
// detector.
//
// It follows 3GPP TS 38.212: the base graphs and lifting sizes of section 5.3.2, the
// choice between them of 5.2.2 and 7.2.2, and the rate matching of 5.4.2 with
// redundancy version 0 and a full buffer. There is no cyclic redundancy check (CRC) and no
// segmentation. The message stands for the code block with whatever CRC it has. So the base
// graph is chosen by k, where TS 38.212 chooses it by the size without the CRC. Just above a
// threshold of section 7.2.2, the two can differ.
package ldpc
