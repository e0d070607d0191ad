//! A stock server and a patched one that get the same requests and must give the same replies.

use std::path::{Path, PathBuf};
use std::time::Duration;

use twin_servers::workload::SETTINGS;
use ziplist_rs::servers::client::{Reply, Request};
use ziplist_rs::servers::server::Server;
use ziplist_rs::{Error, Result};

use crate::replies::difference;

/// How a comparison ends early.
pub enum Stop {
    /// Stock crashed, so the patched server was not asked. The pair must be started again.
    StockDied(String),
    Differ(String),
}

impl From<Stop> for Error {
    fn from(stop: Stop) -> Self {
        let (Stop::StockDied(message) | Stop::Differ(message)) = stop;
        message.into()
    }
}

pub type Outcome<T = ()> = std::result::Result<T, Stop>;

pub struct Pair {
    stock: Server,
    patched: Server,
    /// False with libc's allocator, whose block sizes depend on what was allocated before.
    has_exact_sizes: bool,
}

impl Pair {
    pub fn start([stock, patched]: &[PathBuf; 2]) -> Result<Self> {
        let mut stock = start(stock)?;
        let patched = start(patched)?;
        Ok(Self { has_exact_sizes: stock.info("mem_allocator")? != "libc", stock, patched })
    }

    pub fn set_patience(&mut self, seconds: u64) {
        for server in [&mut self.stock, &mut self.patched] {
            server.client.set_patience(Duration::from_secs(seconds));
        }
    }

    fn on_both<T>(
        &mut self,
        request: &Request,
        call: impl Fn(&mut Server) -> Result<T>,
    ) -> Outcome<[T; 2]> {
        let stock =
            call(&mut self.stock).map_err(|why| Stop::StockDied(format!("on {request}, {why}")))?;
        let patched = call(&mut self.patched);
        Ok([
            stock,
            patched.map_err(|why| Stop::Differ(format!("stock answers {request}, but {why}")))?,
        ])
    }

    fn replies(&mut self, request: &Request) -> Outcome<[Reply; 2]> {
        self.on_both(request, |server| server.call(request))
    }

    /// Sends the request to both servers and checks that they agree. Returns stock's reply,
    /// unparsed.
    pub fn agree(&mut self, request: &Request) -> Outcome<Vec<u8>> {
        let mut bytes = Vec::new();
        request.encode(&mut bytes);
        let [stock, patched] = self.on_both(request, |server| server.exchange_raw(&bytes))?;
        let Some(difference) = difference(request, &stock, &patched) else {
            return Ok(stock);
        };
        // Valkey 9 turns a hash into a table, whose order is random, when a field gets an expiry.
        if let [b"HGETALL" | b"HSCAN", key, ..] = request.words()[..] {
            let key = String::from_utf8_lossy(key);
            if self.tell(&format!("OBJECT ENCODING {key}"))?.ends_with(b"hashtable\r\n") {
                return self.agree_on_storage(&key).map(|()| stock);
            }
        }
        Err(Stop::Differ(difference))
    }

    /// Checks only that both servers survive the request. Their replies may differ.
    pub fn both_live_through(&mut self, request: &Request) -> Outcome {
        let bytes = Request::encode_all(std::slice::from_ref(request));
        self.on_both(request, |server| server.exchange_raw(&bytes)).map(drop)
    }

    /// Like [`Self::agree`], for a request that is given as a line of words.
    pub fn tell(&mut self, line: &str) -> Outcome<Vec<u8>> {
        self.agree(&Request::new(line))
    }

    /// Makes stock read every key. If that crashes it, returns the error that describes the crash.
    pub fn stock_dies_of_its_own_data(&mut self) -> Option<Error> {
        self.stock.call(&Request::new("DEBUG DIGEST")).err()
    }

    pub fn dump(&mut self, key: &str) -> Outcome<Vec<u8>> {
        let [stock, _] = self.replies(&Request::new("DUMP").with(key))?;
        Ok(stock.bytes().into())
    }

    /// Compares how `key` is stored. For a hash table or a skip list it compares only the contents,
    /// because their layout depends on a random seed.
    pub fn agree_on_storage(&mut self, key: &str) -> Outcome {
        let encoding = self.tell(&format!("OBJECT ENCODING {key}"))?;
        if encoding.ends_with(b"hashtable\r\n") || encoding.ends_with(b"skiplist\r\n") {
            return self.tell(&format!("DEBUG DIGEST-VALUE {key}")).map(drop);
        }
        self.tell(&format!("DUMP {key}"))?;
        self.tell(&format!("DEBUG OBJECT {key}"))?;
        let request = Request::new(&format!("MEMORY USAGE {key} SAMPLES 0"));
        let (stock, patched) = match self.replies(&request)? {
            [Reply::Int(stock), Reply::Int(patched)] => (stock, patched),
            [Reply::Nil, Reply::Nil] => return Ok(()),
            // Redis 3 has no such command.
            [Reply::Error(stock), Reply::Error(patched)]
                if stock == patched && stock.contains("unknown command") =>
            {
                return Ok(());
            }
            [stock, patched] => {
                return Err(Stop::Differ(format!(
                    "{request} gives {stock:?} in stock and {patched:?} patched"
                )));
            }
        };
        let slack = if self.has_exact_sizes { 0 } else { 64 + stock / 8 };
        if (stock - patched).abs() > slack {
            return Err(Stop::Differ(format!(
                "{request} is {stock} in stock and {patched} patched"
            )));
        }
        Ok(())
    }
}

fn start(binary: &Path) -> Result<Server> {
    let mut server = Server::start(binary, &[])?;
    server.client.set_patience(Duration::from_secs(20));
    server.call_all(&SETTINGS.map(Request::new))?;
    Ok(server)
}
