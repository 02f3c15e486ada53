//! The chooser's route, which works out its next letter while the user looks at the picture.

use crate::base::error::Result;
use crate::steering::route::Route;
use crate::zoom::Zoom;
use crate::zoom::word::Letter;
use std::thread::JoinHandle;

pub enum Steering {
    Waiting(Route),
    /// With the zoom that it has asked. If the user goes elsewhere, the thread ends unheard.
    Ahead(JoinHandle<(Route, Zoom, Result<Letter>)>),
}

impl Steering {
    /// The letter for the zoom's next step, and the route for the one after.
    pub fn next(self, zoom: &mut Zoom) -> Result<(Letter, Self)> {
        let (route, letter) = match self {
            Self::Waiting(mut route) => {
                let letter = route.next(zoom);
                (route, letter)
            }
            Self::Ahead(thread) => {
                let (route, asked, letter) = thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic));
                zoom.take_chooser_of(&asked);
                (route, letter)
            }
        };
        Ok((letter?, Self::Waiting(route)))
    }

    /// Starts on the zoom's next letter.
    pub fn ahead(self, zoom: &Zoom) -> Self {
        let Self::Waiting(mut route) = self else { return self };
        let mut asked = zoom.snapshot();
        asked.take_chooser_of(zoom);
        Self::Ahead(std::thread::spawn(move || {
            // With a pool of its own, pictures never queue behind it.
            let pool = rayon::ThreadPoolBuilder::new().num_threads(rayon::current_num_threads()).build();
            let letter = match pool {
                Ok(pool) => pool.install(|| route.next(&mut asked)),
                Err(_) => route.next(&mut asked),
            };
            (route, asked, letter)
        }))
    }
}
