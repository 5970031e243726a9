//! Long work runs on a thread of its own, which never takes the GIL. The thread that called waits without it, and does
//! whatever needs Python: plugins, the log, and the handlers of signals. So Ctrl-C, debuggers and tracebacks work as they
//! do in any Python code.

use std::any::Any;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender};
use std::time::{Duration, Instant};

use pyo3::exceptions::{PyKeyboardInterrupt, PyRuntimeError};
use pyo3::prelude::*;
use wavecut::CancelToken;

/// Signals and the user's stop are looked at this often.
const POLL_INTERVAL: Duration = Duration::from_millis(50);
/// Twice what the main thread of the `wavecut` binary usually has.
const STACK_BYTES: usize = 16 << 20;

type Task = Box<dyn FnOnce(Python) -> PyResult<()> + Send>;

/// Sends `None` when it is dropped, however that happens, so that no receiver waits for ever.
pub struct Farewell<T>(pub Sender<Option<T>>);

impl<T> Drop for Farewell<T> {
    fn drop(&mut self) {
        _ = self.0.send(None);
    }
}

/// The way from the working threads to Python.
#[derive(Clone)]
pub struct Caller {
    tasks: Sender<Option<Task>>,
    /// It fires at the first exception.
    pub cancel: CancelToken,
}

impl Caller {
    /// Has a task done, and does not wait for it. After an exception no task is done any more.
    pub fn post(&self, task: impl FnOnce(Python) -> PyResult<()> + Send + 'static) {
        _ = self.tasks.send(Some(Box::new(task)));
    }

    /// Has a task done, and meanwhile does `serve`. `None` means an exception, and that the work is cancelled.
    pub fn call_while<R: Send + 'static>(
        &self,
        task: impl FnOnce(Python) -> PyResult<R> + Send + 'static,
        serve: impl FnOnce(),
    ) -> Option<R> {
        let (reply, answer) = mpsc::channel();
        self.post(move |py| task(py).map(|result| _ = reply.send(result)));
        serve();
        answer.recv().inspect_err(|_| self.cancel.cancel()).ok()
    }

    pub fn call<R: Send + 'static>(&self, task: impl FnOnce(Python) -> PyResult<R> + Send + 'static) -> Option<R> {
        self.call_while(task, || ())
    }
}

/// What some work has returned, and the first exception during it.
pub struct Ended<T> {
    pub result: T,
    failure: Option<PyErr>,
}

impl<T> Ended<T> {
    /// The result for Python, or else the exception. Ctrl-C takes the result with it, as its attribute `partial`.
    pub fn into_python<'py, R: IntoPyObject<'py> + Clone>(
        self,
        py: Python<'py>,
        convert: impl FnOnce(T) -> PyResult<R>,
    ) -> PyResult<R> {
        let Some(failure) = self.failure else { return convert(self.result) };
        if failure.is_instance_of::<PyKeyboardInterrupt>(py)
            && let Ok(partial) = convert(self.result)
        {
            failure.value(py).setattr("partial", partial)?;
        }
        Err(failure)
    }

    pub fn whole(self) -> PyResult<T> {
        self.failure.map_or(Ok(self.result), Err)
    }
}

/// Does work that is over sooner than a thread could be started, and that only posts tasks.
pub fn run_here<T: Send>(py: Python, work: impl FnOnce(&Caller) -> T + Send) -> PyResult<Ended<T>> {
    let (tasks, inbox) = mpsc::channel();
    let caller = Caller { tasks, cancel: CancelToken::new() };
    let result = py.detach(|| catch_unwind(AssertUnwindSafe(|| work(&caller)))).map_err(own_fault)?;
    Ok(Ended { result, failure: inbox.try_iter().flatten().try_for_each(|task| task(py)).err() })
}

fn own_fault(panic: Box<dyn Any + Send>) -> PyErr {
    let words = panic.downcast_ref::<String>().map(String::as_str).or(panic.downcast_ref::<&str>().copied());
    PyRuntimeError::new_err(format!("wavecut has met a fault of its own: {}", words.unwrap_or("a panic")))
}

/// Does `work`. It is cancelled at an exception, and once `stop`, a `threading.Event`, is set.
pub fn run<T: Send>(
    py: Python,
    stop: Option<&Py<PyAny>>,
    work: impl FnOnce(&Caller) -> T + Send,
) -> PyResult<Ended<T>> {
    let ((tasks, inbox), cancel) = (mpsc::channel(), CancelToken::new());
    let caller = Caller { tasks, cancel: cancel.clone() };
    let poll = || {
        py.check_signals()?;
        if stop.map_or(Ok(false), |stop| stop.call_method0(py, "is_set")?.is_truthy(py))? {
            cancel.cancel();
        }
        Ok(())
    };
    poll()?;
    std::thread::scope(|scope| {
        let worker = std::thread::Builder::new().stack_size(STACK_BYTES).spawn_scoped(scope, move || {
            let _farewell = Farewell(caller.tasks.clone());
            work(&caller)
        })?;
        let failure = serve(py, inbox, poll).inspect_err(|_| cancel.cancel()).err();
        let result = py.detach(|| worker.join()).map_err(own_fault)?;
        Ok(Ended { result, failure })
    })
}

/// Does the tasks until the work ends or one fails. Those that are left are dropped with the inbox.
fn serve(py: Python, mut inbox: Receiver<Option<Task>>, poll: impl Fn() -> PyResult<()>) -> PyResult<()> {
    let mut polled = Instant::now();
    loop {
        let waiting = &mut inbox;
        match py.detach(move || waiting.recv_timeout(POLL_INTERVAL)) {
            Ok(Some(task)) => task(py)?,
            Err(RecvTimeoutError::Timeout) => {}
            Ok(None) | Err(RecvTimeoutError::Disconnected) => return Ok(()),
        }
        if polled.elapsed() >= POLL_INTERVAL {
            poll()?;
            polled = Instant::now();
        }
    }
}
