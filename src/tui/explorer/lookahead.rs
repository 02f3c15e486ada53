//! Working out the chooser's next letter while the user looks at the picture.

use crate::base::error::Result;
use crate::steering::letters::Letters;
use crate::tui::background;
use crate::zoom::Zoom;
use crate::zoom::word::Letter;
use std::thread::JoinHandle;

pub enum Lookahead {
    Waiting(Letters),
    /// A thread is at work. If the user goes elsewhere, it ends unheard.
    Ahead(JoinHandle<Chosen>),
}

/// What that thread hands back.
pub struct Chosen {
    letter: Result<Letter>,
    letters: Letters,
    /// The copy of the zoom that was asked, which has kept what the chooser has learnt.
    asked: Zoom,
}

impl Lookahead {
    /// The letter for the zoom's next step, and the state for the one after.
    pub fn next(self, zoom: &mut Zoom) -> Result<(Letter, Self)> {
        match self {
            Self::Waiting(mut letters) => Ok((letters.next(zoom)?, Self::Waiting(letters))),
            Self::Ahead(thread) => {
                let chosen = thread
                    .join()
                    .unwrap_or_else(|panic| std::panic::resume_unwind(panic));
                zoom.take_chooser_of(&chosen.asked);
                Ok((chosen.letter?, Self::Waiting(chosen.letters)))
            }
        }
    }

    /// Starts on the zoom's next letter.
    pub fn ahead(self, zoom: &Zoom) -> Self {
        let Self::Waiting(mut letters) = self else {
            return self;
        };
        let mut asked = zoom.snapshot();
        asked.take_chooser_of(zoom);
        Self::Ahead(std::thread::spawn(move || {
            // With a pool of its own, pictures never queue behind it. Without, the letter is the same.
            let letter = match background::pool(rayon::current_num_threads()) {
                Ok(pool) => pool.install(|| letters.next(&mut asked)),
                Err(_) => letters.next(&mut asked),
            };
            Chosen {
                letter,
                letters,
                asked,
            }
        }))
    }
}
