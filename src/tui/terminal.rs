//! Taking over the terminal, and giving it back however the program ends.

use super::message::{Message, Messenger};
use crossterm::event::{
    self, DisableMouseCapture, EnableMouseCapture, Event, KeyCode, KeyModifiers, MouseEventKind,
};
use crossterm::terminal::{self, EnterAlternateScreen, LeaveAlternateScreen};
use crossterm::{cursor, execute, style};
use std::io::{self, stdout};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

static TAKEN: AtomicBool = AtomicBool::new(false);
/// SIGHUP, which stands for any loss of the terminal.
const HANGUP: i32 = 1;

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
            std::process::exit(101);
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

/// Since when a jump has kept the screen from being drawn, and whether that has been told.
static JUMP: Mutex<Option<(Instant, bool)>> = Mutex::new(None);

fn jump() -> MutexGuard<'static, Option<(Instant, bool)>> {
    JUMP.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Writes straight to the last line, as the thread that draws is the one that jumps.
pub fn show_progress(_: &str, depth: u64) {
    let mut jump = jump();
    if jump.get_or_insert((Instant::now(), false)).0.elapsed() > Duration::from_millis(200)
        && TAKEN.load(Ordering::SeqCst)
    {
        *jump = Some((Instant::now(), true));
        let (last, text) = (
            terminal::size().map_or(0, |(_, rows)| rows.saturating_sub(1)),
            format!(" at depth {depth}; Esc stops"),
        );
        drop(execute!(
            stdout(),
            cursor::MoveTo(0, last),
            style::ResetColor,
            terminal::Clear(terminal::ClearType::CurrentLine),
            style::Print(text)
        ));
    }
}

/// Ends a jump, and says whether it wrote on the screen.
pub fn end_progress() -> bool {
    jump().take().is_some_and(|(_, told)| told)
}

pub fn listen_for_input(messenger: Messenger) {
    std::thread::spawn(move || {
        let mut answer: Option<Instant> = None;
        while let Ok(mut event) = event::read() {
            match &mut event {
                Event::Key(key) if key.is_release() => continue,
                // An answer that comes late is parsed as keys, from Alt-P or Alt-_ to Alt-\.
                Event::Key(key)
                    if key.modifiers.contains(KeyModifiers::ALT)
                        && matches!(key.code, KeyCode::Char('P' | '_' | '\\')) =>
                {
                    answer = (key.code != KeyCode::Char('\\')).then(Instant::now);
                    continue;
                }
                Event::Key(_) if answer.is_some_and(|start| start.elapsed() < ANSWER) => continue,
                Event::Key(key)
                    if key.code == KeyCode::Esc && jump().is_some_and(|(_, told)| told) =>
                {
                    messenger.jump_watch.stop();
                    messenger.send(Message::Resume);
                    continue;
                }
                Event::Key(key)
                    if key.modifiers == KeyModifiers::CONTROL && key.code == KeyCode::Char('c') =>
                {
                    messenger.jump_watch.stop()
                }
                Event::Key(key)
                    if key.modifiers == KeyModifiers::CONTROL && key.code == KeyCode::Char('h') =>
                {
                    *key = KeyCode::Backspace.into()
                }
                Event::Mouse(mouse)
                    if matches!(
                        mouse.kind,
                        MouseEventKind::Moved | MouseEventKind::Drag(_) | MouseEventKind::Up(_)
                    ) =>
                {
                    continue;
                }
                _ => {}
            }
            messenger.send(Message::Input(event));
        }
        messenger.send(Message::Signal(HANGUP));
    });
}

#[cfg(unix)]
pub fn listen_for_signals(messenger: Messenger) -> io::Result<()> {
    use signal_hook::consts::{SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGTSTP};
    let mut signals =
        signal_hook::iterator::Signals::new([SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGTSTP])?;
    std::thread::spawn(move || {
        for signal in signals.forever() {
            if signal != SIGTSTP {
                messenger.jump_watch.stop();
            }
            messenger.send(if signal == SIGTSTP {
                Message::Suspend
            } else {
                Message::Signal(signal)
            });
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
        let (mut output, mut screen) = (Vec::new(), vt100::Parser::default());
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
