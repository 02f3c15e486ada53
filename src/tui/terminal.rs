//! Taking over the terminal, and giving it back however the program ends.

use super::message::{Message, Messenger};
use crossterm::event::{
    self, DisableMouseCapture, EnableMouseCapture, Event, KeyCode, KeyEvent, KeyModifiers,
    MouseEvent, MouseEventKind,
};
use crossterm::terminal::{self, EnterAlternateScreen, LeaveAlternateScreen};
use crossterm::{cursor, execute, style};
use std::io::{self, stdout};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

/// Whether the terminal is in the explorer's modes, and must be given back.
static TAKEN: AtomicBool = AtomicBool::new(false);
/// SIGHUP, which stands for any loss of the terminal.
const HANGUP: i32 = 1;

/// Rust's own exit status after a panic.
const PANICKED: i32 = 101;
/// A jump shows its progress after this time, and again as often.
const PROGRESS_INTERVAL: Duration = Duration::from_millis(200);
/// An answer of the terminal that has begun ends within this.
const ANSWER: Duration = Duration::from_millis(300);

fn take() -> io::Result<()> {
    TAKEN.store(true, Ordering::SeqCst);
    terminal::enable_raw_mode()?;
    execute!(
        stdout(),
        EnterAlternateScreen,
        EnableMouseCapture,
        event::EnableBracketedPaste,
        cursor::Hide
    )
}

/// Each step is tried even if another fails, as it does when the terminal is gone.
fn give_back() {
    if TAKEN.swap(false, Ordering::SeqCst) {
        drop(execute!(
            stdout(),
            terminal::EndSynchronizedUpdate,
            style::ResetColor,
            DisableMouseCapture,
            event::DisableBracketedPaste,
            LeaveAlternateScreen,
            cursor::Show
        ));
        drop(terminal::disable_raw_mode());
    }
}

/// The terminal is ours for as long as this lives.
pub struct Guard(());

impl Guard {
    pub fn new() -> io::Result<Self> {
        let report = std::panic::take_hook();
        // A panic on any thread ends the program: the others would go on drawing over its message.
        std::panic::set_hook(Box::new(move |panic| {
            let _no_more_drawing = stdout().lock();
            give_back();
            report(panic);
            std::process::exit(PANICKED);
        }));
        let guard = Self(());
        take().map(|()| guard)
    }

    /// Stops the process and any that wraps it, as Ctrl-Z would, and takes the terminal again when it is continued.
    pub fn suspend(&self) -> io::Result<()> {
        give_back();
        #[cfg(unix)]
        rustix::process::kill_current_process_group(rustix::process::Signal::STOP)?;
        take()
    }
}

impl Drop for Guard {
    fn drop(&mut self) {
        give_back();
    }
}

/// A jump that keeps the screen from being drawn.
#[derive(Clone, Copy)]
struct Jump {
    /// When it began, or last showed its progress.
    since: Instant,
    is_shown: bool,
}

static JUMP: Mutex<Option<Jump>> = Mutex::new(None);

fn jump() -> MutexGuard<'static, Option<Jump>> {
    JUMP.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Writes straight to the last line, since the thread that would draw the screen is the one that jumps.
pub fn show_progress(_: &str, depth: u64) {
    let mut jump = jump();
    let jump = jump.get_or_insert(Jump {
        since: Instant::now(),
        is_shown: false,
    });
    if jump.since.elapsed() <= PROGRESS_INTERVAL || !TAKEN.load(Ordering::SeqCst) {
        return;
    }
    jump.since = Instant::now();
    jump.is_shown = true;
    // Should the terminal fail here, the next drawing of the screen reports it.
    let last_row = terminal::size().map_or(0, |(_, rows)| rows.saturating_sub(1));
    drop(execute!(
        stdout(),
        cursor::MoveTo(0, last_row),
        style::ResetColor,
        terminal::Clear(terminal::ClearType::CurrentLine),
        style::Print(format!(" at depth {depth}; Esc stops"))
    ));
}

/// Ends a jump, and says whether it wrote on the screen.
pub fn end_progress() -> bool {
    jump().take().is_some_and(|jump| jump.is_shown)
}

/// Sends keys, clicks and pastes as messages from a thread of its own, which also stops a jump for Esc and Ctrl-C.
pub fn listen_for_input(messenger: Messenger) {
    std::thread::spawn(move || {
        let mut answer_start = None;
        while let Ok(event) = event::read() {
            match event {
                Event::Key(key) if key.is_release() || is_late_answer(key, &mut answer_start) => {}
                Event::Key(key) => send_key(key, &messenger),
                Event::Mouse(MouseEvent {
                    kind: MouseEventKind::Moved | MouseEventKind::Drag(_) | MouseEventKind::Up(_),
                    ..
                }) => {}
                event => messenger.send(Message::Input(event)),
            }
        }
        messenger.send(Message::Signal(HANGUP));
    });
}

/// An answer of the terminal that comes late is parsed as keys, from Alt-P or Alt-_ to Alt-\. `start` keeps the
/// time at which the present one began.
fn is_late_answer(key: KeyEvent, start: &mut Option<Instant>) -> bool {
    let has_alt = key.modifiers.contains(KeyModifiers::ALT);
    match key.code {
        KeyCode::Char('P' | '_') if has_alt => *start = Some(Instant::now()),
        KeyCode::Char('\\') if has_alt => *start = None,
        _ => return start.is_some_and(|start| start.elapsed() < ANSWER),
    }
    true
}

fn send_key(mut key: KeyEvent, messenger: &Messenger) {
    let has_control = key.modifiers == KeyModifiers::CONTROL;
    match key.code {
        KeyCode::Esc if jump().is_some_and(|jump| jump.is_shown) => {
            messenger.jump_watch.stop();
            messenger.send(Message::Resume);
            return;
        }
        KeyCode::Char('c') if has_control => messenger.jump_watch.stop(),
        // Some terminals send Ctrl-H for Backspace.
        KeyCode::Char('h') if has_control => key = KeyCode::Backspace.into(),
        _ => {}
    }
    messenger.send(Message::Input(Event::Key(key)));
}

#[cfg(unix)]
pub fn listen_for_signals(messenger: Messenger) -> io::Result<()> {
    use signal_hook::consts::{SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGTSTP};
    let mut signals =
        signal_hook::iterator::Signals::new([SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGTSTP])?;
    std::thread::spawn(move || {
        for signal in signals.forever() {
            if signal == SIGTSTP {
                messenger.send(Message::Suspend);
            } else {
                messenger.jump_watch.stop();
                messenger.send(Message::Signal(signal));
            }
        }
    });
    Ok(())
}

#[cfg(not(unix))]
pub fn listen_for_signals(_: Messenger) -> io::Result<()> {
    Ok(())
}

#[cfg(all(test, unix))]
mod tests {
    use portable_pty::{CommandBuilder, PtySize, native_pty_system};
    use std::io::Read;

    const ROLE: &str = "SCENERY_TEST_PANIC";

    /// Runs itself again in a pseudo-terminal, where it takes the terminal and panics on another thread.
    #[test]
    fn a_panic_gives_the_terminal_back() {
        if std::env::var_os(ROLE).is_some() {
            let _guard = super::Guard::new().unwrap();
            drop(std::thread::spawn(|| panic!("on purpose")).join());
            unreachable!("the panic ends the process");
        }
        let pty = native_pty_system().openpty(PtySize::default()).unwrap();
        let modes = pty.master.get_termios();
        let mut command = CommandBuilder::new(std::env::current_exe().unwrap());
        command.args(["a_panic_gives_the_terminal_back", "--nocapture"]);
        command.env(ROLE, "1");
        let mut child = pty.slave.spawn_command(command).unwrap();
        drop(pty.slave);
        let mut output = Vec::new();
        let mut screen = vt100::Parser::default();
        drop(
            pty.master
                .try_clone_reader()
                .unwrap()
                .read_to_end(&mut output),
        );
        screen.process(&output);
        let screen = screen.screen();
        assert_eq!(child.wait().unwrap().exit_code(), 101);
        assert!(
            String::from_utf8_lossy(&output).contains("\x1b[?1049h")
                && screen.contents().contains("on purpose")
        );
        assert!(!screen.alternate_screen() && !screen.hide_cursor());
        assert_eq!(screen.mouse_protocol_mode(), vt100::MouseProtocolMode::None);
        assert_eq!(pty.master.get_termios(), modes);
    }
}
