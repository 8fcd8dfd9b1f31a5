//! Decides whether a word such as `a–b` is one name, as a program would write it, or a difference,
//! as a person would type it.

use hashbrown::HashSet;

use super::token;
use crate::format::mip::Program;
use crate::format::text::plain_form;

/// The first word that the two readings take differently.
pub(in crate::format) struct Doubt {
    /// Its byte in the text of the reading that keeps it whole.
    pub(in crate::format) offset: usize,
    pub(in crate::format) is_one_name: bool,
    pub(in crate::format) message: String,
}

/// Whether a name holds what may be a sign, a blank, a coefficient or a stray invisible character.
pub(in crate::format) fn may_be_several(name: &str) -> bool {
    let is_invisible = |c: char| !c.is_ascii() && plain_form(c.encode_utf8(&mut [0; 4])).is_empty();
    !token::is_name(&plain_form(name)) || name.contains(is_invisible)
}

/// Compares two readings of a file: `whole` keeps such words, and `parted` takes them apart. They
/// are taken apart only if all their parts are variables of the file anyway.
pub(in crate::format) fn weigh(whole: &Program<'_>, parted: &Program<'_>) -> Option<Doubt> {
    let names = whole.names.all();
    let first = names.iter().position(|name| may_be_several(name))?;
    let certain: HashSet<_> =
        names.iter().filter(|name| !may_be_several(name)).map(|name| plain_form(name)).collect();
    let is_one_name = parted.names.all().iter().any(|name| !certain.contains(&plain_form(name)));
    let message = match is_one_name {
        true => format!("`{}` is read as one name; put blanks around any sign in it", names[first]),
        false => format!(
            "`{}` is read as `{}`, over the file's other variables; some readers take it for a name of its own",
            names[first],
            plain_form(names[first])
        ),
    };
    Some(Doubt { offset: whole.columns[first].offset as usize, is_one_name, message })
}
