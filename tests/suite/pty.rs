//! The explorer in a pseudo-terminal, with an emulated screen that answers no query.

use crate::support::{BINARY, Folder};
use portable_pty::{Child, CommandBuilder, MasterPty, PtySize, native_pty_system};
use std::io::{Read, Write};
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

/// The deadline only keeps a broken test from hanging.
#[track_caller]
pub fn eventually(condition: impl FnMut() -> bool) {
    assert!(comes_true(condition), "waited in vain");
}

fn comes_true(mut condition: impl FnMut() -> bool) -> bool {
    let deadline = Instant::now() + Duration::from_secs(30);
    while !condition() {
        if Instant::now() > deadline {
            return false;
        }
        std::thread::sleep(Duration::from_millis(5));
    }
    true
}

pub fn signal(process: u32, signal: i32) {
    // SAFETY: `kill` takes plain numbers, and the process is our own child.
    assert_eq!(unsafe { libc::kill(process as i32, signal) }, 0);
}

pub struct Session {
    pub master: Box<dyn MasterPty + Send>,
    child: Box<dyn Child + Send + Sync>,
    keyboard: Box<dyn Write + Send>,
    /// The screen, and every byte that made it.
    output: Arc<Mutex<(vt100::Parser, Vec<u8>)>>,
    modes_at_start: String,
}

impl Session {
    /// In 100×30 half-blocks of 24-bit colour, without gliding.
    pub fn start(folder: &Folder, arguments: &str) -> Self {
        let session = Self::with(
            folder,
            &format!("explore {arguments} --glide 0 --graphics blocks"),
            &[("COLORTERM", "truecolor")],
        );
        session.wait_for("▀");
        session
    }

    pub fn with(folder: &Folder, arguments: &str, variables: &[(&str, &str)]) -> Self {
        Self::of(folder, BINARY, arguments, variables)
    }

    /// Gives these answers as soon as the terminal has been asked.
    pub fn answering(mut self, answers: &str) -> Self {
        while !self.raw().contains("\x1b[c") && self.child.try_wait().unwrap().is_none() {
            std::thread::yield_now();
        }
        self.send(answers);
        self
    }

    pub fn of(folder: &Folder, program: &str, arguments: &str, variables: &[(&str, &str)]) -> Self {
        let pty = native_pty_system()
            .openpty(PtySize {
                rows: 30,
                cols: 100,
                ..PtySize::default()
            })
            .unwrap();
        let mut command = CommandBuilder::new(program);
        command.args(shlex::split(arguments).unwrap());
        command.cwd(folder.path(""));
        command.env_clear();
        command.env("XDG_DATA_HOME", folder.path("data"));
        for (name, value) in [("TERM", "xterm-256color")].iter().chain(variables) {
            command.env(*name, *value);
        }
        let modes_at_start = format!("{:?}", pty.master.get_termios());
        let child = pty.slave.spawn_command(command).unwrap();
        let output = Arc::new(Mutex::new((
            vt100::Parser::new(30.try_into().unwrap(), 100.try_into().unwrap(), 0),
            Vec::new(),
        )));
        let (mut reader, shared) = (pty.master.try_clone_reader().unwrap(), Arc::clone(&output));
        std::thread::spawn(move || {
            let mut bytes = [0; 1 << 16];
            while let Ok(count @ 1..) = reader.read(&mut bytes) {
                let mut output = shared.lock().unwrap();
                output.0.process(&bytes[..count]);
                output.1.extend(&bytes[..count]);
            }
        });
        Self {
            keyboard: pty.master.take_writer().unwrap(),
            master: pty.master,
            child,
            output,
            modes_at_start,
        }
    }

    pub fn screen(&self) -> vt100::Screen {
        self.output.lock().unwrap().0.screen().clone()
    }

    pub fn raw(&self) -> String {
        String::from_utf8_lossy(&self.output.lock().unwrap().1).into()
    }

    pub fn send(&mut self, keys: &str) {
        self.keyboard.write_all(keys.as_bytes()).unwrap();
    }

    #[track_caller]
    pub fn wait_until(&self, condition: impl Fn(&vt100::Screen) -> bool) {
        assert!(
            comes_true(|| condition(&self.screen())),
            "the screen stays:\n{}",
            self.screen().contents()
        );
    }

    #[track_caller]
    pub fn wait_for(&self, text: &str) {
        self.wait_until(|screen| screen.contents().contains(text));
    }

    /// Types keys, and waits for a text.
    #[track_caller]
    pub fn expect(&mut self, keys: &str, text: &str) {
        self.send(keys);
        self.wait_for(text);
    }

    /// Resizes the terminal but not the emulated screen, which is then only as good as the next full drawing.
    pub fn resize(&self, cols: u16, rows: u16) {
        self.master
            .resize(PtySize {
                rows,
                cols,
                ..PtySize::default()
            })
            .unwrap();
    }

    pub fn signal(&self, number: i32) {
        signal(self.child.process_id().unwrap(), number);
    }

    #[track_caller]
    pub fn wait_until_given_back(&self) {
        self.wait_until(|screen| {
            let modes = format!("{:?}", self.master.get_termios());
            !screen.alternate_screen()
                && !screen.hide_cursor()
                && screen.mouse_protocol_mode() == vt100::MouseProtocolMode::None
                && modes == self.modes_at_start
        });
    }

    /// Waits for the end, checks that the terminal is as it was, and returns the exit status.
    #[track_caller]
    pub fn end(&mut self) -> u32 {
        eventually(|| self.child.try_wait().unwrap().is_some());
        self.wait_until_given_back();
        self.child.wait().unwrap().exit_code()
    }
}

impl Drop for Session {
    fn drop(&mut self) {
        if self.child.try_wait().unwrap().is_none() {
            self.signal(libc::SIGKILL);
        }
    }
}

/// The colours of the half-blocks in the first columns of the picture's 28 rows; `None` under text.
pub fn pixels(screen: &vt100::Screen, columns: u16) -> Vec<Option<[u8; 3]>> {
    let pixel = |k: u16| {
        let cell = screen
            .cell(1 + k / columns / 2, k % columns)
            .filter(|cell| cell.contents() == "▀")?;
        let vt100::Color::Rgb(red, green, blue) = (if (k / columns).is_multiple_of(2) {
            cell.fgcolor()
        } else {
            cell.bgcolor()
        }) else {
            return None;
        };
        Some([red, green, blue])
    };
    (0..56 * columns).map(pixel).collect()
}

/// Waits until the picture, 66 columns wide beside the panel, is the one that `render` draws.
#[track_caller]
pub fn wait_for_picture(session: &Session, folder: &Folder, arguments: &str) {
    folder.ok(&format!(
        "render {arguments} --size 66x56 --out expected.png --force"
    ));
    let expected = folder.image("expected.png");
    session.wait_until(|screen| {
        let shown = pixels(screen, 66);
        shown.iter().flatten().count() > 3600
            && shown
                .iter()
                .zip(expected.pixels())
                .all(|(shown, pixel)| shown.is_none_or(|shown| shown == pixel.0[..3]))
    });
}
