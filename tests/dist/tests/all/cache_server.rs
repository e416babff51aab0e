//! Gradle's HTTP build cache, on loopback and in memory.

use std::collections::HashMap;
use std::io::{self, BufRead, BufReader, Read, Write};
use std::net::{TcpListener, TcpStream};

/// Starts a server that ends with the test process, and returns the lines of `settings.gradle` that use it alone.
pub fn start(gradle_8: bool) -> String {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let address = listener.local_addr().unwrap();
    std::thread::spawn(move || {
        let mut entries = HashMap::new();
        for stream in listener.incoming().flatten() {
            if let Err(error) = answer(&stream, &mut entries) {
                eprintln!("cache server: {error}");
            }
        }
    });
    let plain_http = if gradle_8 { "allowInsecureProtocol = true" } else { "" };
    format!(
        "buildCache {{
            local {{ enabled = false }}
            remote(HttpBuildCache) {{ url = 'http://{address}/cache/'; push = true; {plain_http} }}
        }}"
    )
}

fn answer(mut stream: &TcpStream, entries: &mut HashMap<String, Vec<u8>>) -> io::Result<()> {
    let mut reader = BufReader::new(stream);
    let is_header = |line: &io::Result<String>| !line.as_ref().is_ok_and(String::is_empty);
    let head = (&mut reader).lines().take_while(is_header).collect::<io::Result<Vec<_>>>()?.join("\n").to_lowercase();
    let key = head.split(' ').nth(1).unwrap_or_default().to_owned();
    let (status, body): (_, &[u8]) = if head.starts_with("put") {
        let length = head.lines().find_map(|line| line.strip_prefix("content-length: ")?.parse().ok());
        let mut entry = vec![0; length.unwrap_or(0)];
        reader.read_exact(&mut entry)?;
        entries.insert(key, entry);
        ("200 OK", &[])
    } else {
        entries.get(&key).map_or(("404 Not Found", &[]), |entry| ("200 OK", entry))
    };
    write!(stream, "HTTP/1.1 {status}\r\nContent-Length: {}\r\nConnection: close\r\n\r\n", body.len())?;
    stream.write_all(body)
}
