//! The chooser's letters, which works out its next letter while the user looks at the picture.

use crate::base::error::Result;
use crate::steering::letters::Letters;
use crate::zoom::Zoom;
use crate::zoom::word::Letter;
use std::thread::JoinHandle;

pub enum Lookahead {
    Waiting(Letters),
    /// With the zoom that it has asked. If the user goes elsewhere, the thread ends unheard.
    Ahead(JoinHandle<(Letters, Zoom, Result<Letter>)>),
}

impl Lookahead {
    /// The letter for the zoom's next step, and the state for the one after.
    pub fn next(self, zoom: &mut Zoom) -> Result<(Letter, Self)> {
        let (letters, letter) = match self {
            Self::Waiting(mut letters) => {
                let letter = letters.next(zoom);
                (letters, letter)
            }
            Self::Ahead(thread) => {
                let (letters, asked, letter) = thread
                    .join()
                    .unwrap_or_else(|panic| std::panic::resume_unwind(panic));
                zoom.take_chooser_of(&asked);
                (letters, letter)
            }
        };
        Ok((letter?, Self::Waiting(letters)))
    }

    /// Starts on the zoom's next letter.
    pub fn ahead(self, zoom: &Zoom) -> Self {
        let Self::Waiting(mut letters) = self else {
            return self;
        };
        let mut asked = zoom.snapshot();
        asked.take_chooser_of(zoom);
        Self::Ahead(std::thread::spawn(move || {
            // With a pool of its own, pictures never queue behind it.
            let pool = rayon::ThreadPoolBuilder::new()
                .num_threads(rayon::current_num_threads())
                .build();
            let letter = match pool {
                Ok(pool) => pool.install(|| letters.next(&mut asked)),
                Err(_) => letters.next(&mut asked),
            };
            (letters, asked, letter)
        }))
    }
}
