//! `robnet serve`: the workbench behind HTTP, for the one browser that knows its address.

use std::net::{Ipv4Addr, TcpListener};
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use anyhow::{Context, Result, anyhow};
use axum::Router;
use axum::body::Bytes;
use axum::extract::{DefaultBodyLimit, Path, Request, State};
use axum::http::{HeaderValue, StatusCode, header};
use axum::middleware::{self, Next};
use axum::response::{IntoResponse, Response};
use axum::routing::{get, post};

use super::verdict::Verdict;
use super::{output, signals};
use crate::flags::Source;
use crate::{Serve, Workbench};

/// Stands for no file, since clap takes no empty path.
const NO_FILE: &str = "\0";

/// The page loads only its own files, and no other page may frame it or learn its address.
const HEADERS: [(&str, &str); 5] = [
    (
        "content-security-policy",
        "default-src 'none'; script-src 'self'; style-src 'self'; connect-src 'self'; img-src data:; \
         base-uri 'none'; form-action 'none'; frame-ancestors 'none'",
    ),
    ("referrer-policy", "same-origin"),
    ("x-content-type-options", "nosniff"),
    ("cross-origin-resource-policy", "same-origin"),
    ("cache-control", "no-store"),
];

/// Open a workbench in the browser: fail, drain or change something, and see the loads at once
#[derive(clap::Args)]
#[command(
    after_help = "Without FILE the page offers an example, or takes a file. Without --failures each link and each risk fails.\n\n\
                  Example:\n  robnet serve network.xlsx --gamma 10 --max-utilization 0.8"
)]
#[command(mut_arg("file", |file| file.required(false).default_value(NO_FILE).hide_default_value(true)))]
pub struct Args {
    #[command(flatten)]
    request: Serve,
    /// The port on 127.0.0.1; 0 takes any free one
    #[arg(long, value_name = "N", default_value_t = 0, help_heading = "Serving")]
    port: u16,
    /// Only print the address, and open no browser
    #[arg(long, help_heading = "Serving")]
    no_open: bool,
}

/// What a request must name to be answered.
struct Address {
    host: String,
    secret: String,
}

pub fn run(args: &Args) -> Result<Verdict> {
    let mut request = args.request.clone();
    if request.simulate.input.file == NO_FILE.into() {
        request.simulate.input.file = Source::default();
    }
    request.folder = state_folder();
    if request.folder.is_none() {
        output::note("there is no home folder, so a restart loses the edits; download them to keep them");
    }
    if let Some(threads) = request.simulate.solving.threads {
        rayon::ThreadPoolBuilder::new().num_threads(threads.into()).build_global().context("--threads")?;
    }
    let listener = TcpListener::bind((Ipv4Addr::LOCALHOST, args.port));
    let listener =
        listener.with_context(|| format!("--port {}: cannot listen there; 0 takes any free port", args.port))?;
    let workbench = Workbench::open(&request)?;
    let mut random = [0; 16];
    getrandom::fill(&mut random).map_err(|error| anyhow!("the system gives no random numbers: {error}"))?;
    let address =
        Address { host: listener.local_addr()?.to_string(), secret: format!("{:032x}", u128::from_le_bytes(random)) };

    let interrupted = Arc::default();
    signals::watch(&interrupted)?;
    let url = format!("http://{}/{}/", address.host, address.secret);
    output::print(&format!("{url}\n"))?;
    if !args.no_open {
        if let Err(error) = open::that_detached(&url) {
            output::note(format_args!("no browser could be started, so open that address yourself: {error}"));
        }
        output::note("the workbench runs until Ctrl-C");
    }
    serve(listener, router(workbench, address), interrupted)?;
    Ok(Verdict::Good)
}

/// Serves until it is `interrupted`, and then drops the workbench, which removes its copies of uploads.
fn serve(listener: TcpListener, router: Router, interrupted: Arc<AtomicBool>) -> Result<()> {
    listener.set_nonblocking(true)?;
    let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build()?;
    let wait = move || {
        while !interrupted.load(Ordering::Relaxed) {
            std::thread::sleep(Duration::from_millis(50));
        }
    };
    runtime.block_on(async {
        tokio::spawn(axum::serve(tokio::net::TcpListener::from_std(listener)?, router).into_future());
        anyhow::Ok(tokio::task::spawn_blocking(wait).await?)
    })?;
    // Each edit is saved already, so a search that is still running need not be waited for.
    runtime.shutdown_timeout(Duration::from_millis(500));
    Ok(())
}

fn state_folder() -> Option<PathBuf> {
    let stated = ["XDG_STATE_HOME", "LOCALAPPDATA"].into_iter().filter_map(std::env::var_os).map(PathBuf::from);
    let folder =
        stated.chain(std::env::home_dir().map(|home| home.join(".local/state"))).find(|path| path.is_absolute());
    Some(folder?.join("robnet"))
}

fn router(workbench: Workbench, address: Address) -> Router {
    let secret = &address.secret;
    Router::new()
        .route(&format!("/{secret}/"), get(|| file(Path("workbench/index.html".into()))))
        .route(&format!("/{secret}/web/{{*path}}"), get(file))
        .route(&format!("/{secret}/call"), post(call))
        .with_state(Arc::new(workbench))
        .layer(DefaultBodyLimit::max(Workbench::LARGEST_MESSAGE))
        .layer(middleware::from_fn_with_state(Arc::new(address), admit))
}

impl Address {
    /// Another host name is a page that has pointed its own name here, and another origin is a page that calls across.
    fn admits(&self, request: &Request) -> bool {
        let (headers, origin) = (request.headers(), format!("http://{}", self.host));
        let is_ours = headers.get_all(header::HOST).iter().eq([&self.host])
            && request.uri().authority().is_none_or(|authority| *authority == self.host)
            && headers.get_all(header::ORIGIN).iter().all(|given| *given == origin);
        // The time that this takes must not tell how much of a guess was right.
        let given = request.uri().path().split('/').nth(1).unwrap_or_default();
        let difference = given.bytes().zip(self.secret.bytes()).fold(0, |bits, (a, b)| bits | (a ^ b));
        is_ours && given.len() == self.secret.len() && difference == 0
    }
}

async fn admit(State(address): State<Arc<Address>>, request: Request, next: Next) -> Response {
    let mut response = match address.admits(&request) {
        true => next.run(request).await,
        false => (StatusCode::FORBIDDEN, "Open the address that robnet serve printed.\n").into_response(),
    };
    for (name, value) in HEADERS {
        response.headers_mut().insert(name, HeaderValue::from_static(value));
    }
    response
}

/// The page's files are in the program, so a path is only ever looked up in a list.
async fn file(Path(path): Path<String>) -> Response {
    let kind = match path.rsplit('.').next() {
        Some("js") => "text/javascript; charset=utf-8",
        Some("css") => "text/css; charset=utf-8",
        _ => "text/html; charset=utf-8",
    };
    match Workbench::page(&path) {
        Some(text) => ([(header::CONTENT_TYPE, kind)], text).into_response(),
        None => StatusCode::NOT_FOUND.into_response(),
    }
}

async fn call(State(workbench): State<Arc<Workbench>>, message: Bytes) -> Response {
    match tokio::task::spawn_blocking(move || workbench.call(&message)).await {
        Ok(Ok(reply)) => reply.into_response(),
        Ok(Err(refusal)) if refusal.is_stale() => (StatusCode::CONFLICT, refusal.to_json()).into_response(),
        Ok(Err(refusal)) => (StatusCode::UNPROCESSABLE_ENTITY, refusal.to_json()).into_response(),
        Err(_) => (StatusCode::INTERNAL_SERVER_ERROR, "robnet failed; its terminal says why").into_response(),
    }
}
