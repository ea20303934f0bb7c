//! Text in another language that parses as xUML, but means something else.

use crate::language;
use crate::uml::{Language, Text};

/// In these, `/` on integers rounds towards zero, and `//` starts a comment.
const LIKE_C: [&str; 7] = ["c", "c++", "cpp", "c#", "csharp", "java", "alf"];
/// In these too, a remainder has the sign of the dividend.
const TRUNCATING: [&str; 2] = ["ocl", "javascript"];

/// These have the same comments as xUML.
const COMMENTING: [&str; 3] = ["javascript", "typescript", "groovy"];

/// Why the text must not be read as xUML, if there is a reason.
pub(super) fn false_friend(text: &Text) -> Option<String> {
    let Language::Other(language) = &text.language else { return None };
    let name = language.trim_end_matches(|c: char| c.is_ascii_digit() || matches!(c, '.' | ' ')).to_lowercase();
    let has_mod =
        text.body.split(|c: char| !c.is_alphanumeric() && c != '_').any(|word| word.eq_ignore_ascii_case("mod"));
    let operator = match name.as_str() {
        name if LIKE_C.contains(&name) => return None,
        name if COMMENTING.contains(&name) && !language::has_division(&text.body) && !text.body.contains('%') => {
            return None;
        }
        _ if text.body.contains('/') => "/",
        name if name.starts_with("ocl") && text.body.contains("--") => "--",
        name if TRUNCATING.contains(&name) => return None,
        _ if text.body.contains('%') => "%",
        _ if has_mod => "mod",
        _ => return None,
    };
    Some(format!("`{operator}` may mean something else in {language}"))
}
