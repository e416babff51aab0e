//! However a file was saved or pasted, it says the same thing.

use heapspec_logic::Expr;

use crate::fixture::file;

const TEXT: &str = "// Grüße
package demo
class Shop {
  method close() { -- a comment
    ensures same { this.größe' = this.größe && (this.size)' > 0 && this.head.name = \"é\" }
  }
}
";

fn meaning(bytes: &[u8]) -> (Expr, u32, u32) {
    let clause = file(bytes).unwrap().contracts.remove(0).ensures.remove(0);
    (clause.formula, clause.source.line, clause.source.column)
}

#[test]
fn encodings_line_ends_and_pasted_characters() {
    let expected = meaning(TEXT.as_bytes());
    assert_eq!((expected.1, expected.2), (5, 5));
    let pasted = TEXT.replace('\'', "\u{2019}").replace(' ', "\u{a0}").replace("\"é\"", "\u{201c}é\u{201d}");
    for text in [TEXT, &pasted] {
        for line_end in ["\n", "\r\n", "\r"] {
            let text = text.replace('\n', line_end);
            assert_eq!(meaning(&encoding_rs::WINDOWS_1252.encode(&text).0), expected);
            for text in [format!("\u{feff}{text}"), text] {
                assert_eq!(meaning(text.as_bytes()), expected);
                for order in [u16::to_le_bytes, u16::to_be_bytes] {
                    assert_eq!(meaning(&text.encode_utf16().flat_map(order).collect::<Vec<_>>()), expected);
                }
            }
        }
    }
}
