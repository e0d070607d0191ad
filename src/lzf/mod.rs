//! LZF, which a quicklist's inner nodes are compressed with.
//!
//! A stream is a run of tokens, and the top three bits of each say what it is:
//!
//! | Bytes                        | Meaning                                          |
//! | ---------------------------- | ------------------------------------------------ |
//! | `000nnnnn`, then bytes       | `n + 1` literal bytes                            |
//! | `nnnddddd dddddddd`          | `n + 2` bytes, from `d + 1` back in the output   |
//! | `111ddddd nnnnnnnn dddddddd` | `n + 9` bytes, from `d + 1` back in the output   |

mod decode;
#[cfg(not(feature = "redis-host"))]
mod encode;

pub use decode::decode;
#[cfg(not(feature = "redis-host"))]
pub use encode::{TABLE_SIZE, encode};

const MAX_LITERALS: usize = 32;
/// The shortest repeat that takes a three-byte token.
const LONG_REPEAT: usize = 9;

#[cfg(test)]
mod tests {
    use super::*;

    fn encoded(input: &[u8]) -> Vec<u8> {
        let mut out = vec![0; 2 * input.len() + 8];
        let len = encode(input, &mut out, &mut vec![0; TABLE_SIZE]).unwrap();
        out[..len].into()
    }

    #[test]
    fn every_period_and_length_comes_back() {
        for period in 1..40 {
            for len in (0..330).chain([9000, 70_000]) {
                let input: Vec<_> = (0..len).map(|at| (at % period + at / 997) as u8).collect();
                let mut output = vec![0; len];
                assert_eq!(decode(&encoded(&input), &mut output), Ok(()));
                assert_eq!(output, input);
            }
        }
    }

    #[test]
    fn a_stream_must_fill_its_output_exactly() {
        let stream = encoded(&[7; 200]);
        assert!(decode(&stream, &mut [0; 199]).is_err());
        assert!(decode(&stream, &mut [0; 201]).is_err());
        for cut in 0..stream.len() {
            assert!(decode(&stream[..cut], &mut [0; 200]).is_err());
        }
    }

    #[test]
    fn a_repeat_from_before_the_output_is_an_error_at_its_token() {
        for size in [4, 500] {
            let stream = [&[0, b'a', 0x20, 1][..], &[0; 100]].concat();
            assert_eq!(decode(&stream, &mut vec![0; size]).unwrap_err().offset(), 2);
        }
    }
}
