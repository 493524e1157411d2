//! The page: a whole run in a real browser, and who may answer.

use std::io::{BufRead, BufReader, Read, Write};
use std::net::TcpStream;
use std::process::{Child, Command, Stdio};
use std::time::Duration;

use crate::common::*;
use serde_json::{Value, json};

/// A process that ends with the test.
struct Running(Child);

impl Drop for Running {
    fn drop(&mut self) {
        self.0.kill().and_then(|()| self.0.wait()).ok();
    }
}

/// What follows `marker` in the first line that has it. The rest is drained, so that the writer never blocks.
fn line_after(output: impl Read + Send + 'static, marker: &str) -> String {
    let mut lines = BufReader::new(output).lines().map_while(Result::ok);
    let found = lines.by_ref().find_map(|line| Some(line.split_once(marker)?.1.to_owned())).unwrap();
    std::thread::spawn(move || lines.count());
    found
}

/// One HTTP exchange on loopback: the status and the body.
fn http(port: u16, request: &str, headers: &str, body: &str) -> (u16, String) {
    let mut stream = TcpStream::connect(("127.0.0.1", port)).unwrap();
    let host = if headers.contains("Host:") { String::new() } else { format!("Host: 127.0.0.1:{port}\r\n") };
    write!(stream, "{request} HTTP/1.1\r\n{host}{headers}Content-Length: {}\r\n\r\n{body}", body.len())
        .unwrap();
    let mut reader = BufReader::new(stream);
    let head: Vec<String> =
        reader.by_ref().lines().map(Result::unwrap).take_while(|line| !line.is_empty()).collect();
    let length = head
        .iter()
        .find_map(|line| line.to_lowercase().strip_prefix("content-length:")?.trim().parse().ok())
        .unwrap();
    let mut body = vec![0; length];
    reader.read_exact(&mut body).unwrap();
    (head[0][9..12].parse().unwrap(), String::from_utf8(body).unwrap())
}

/// A run that serves its page: the process, the port and the path.
fn serve(scratch: &Scratch, options: &[&str]) -> (Running, u16, String) {
    let out = std::fs::File::create(scratch.path("out.json")).unwrap();
    let mut child = Command::new(PROGRAM)
        .env("XDG_STATE_HOME", env!("CARGO_TARGET_TMPDIR"))
        .args(["learn", "--web", "--json"])
        .args(options)
        .stdout(out)
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    let address = line_after(child.stderr.take().unwrap(), "http://127.0.0.1:");
    let (port, path) = address.split_at(address.find('/').unwrap());
    (Running(child), port.parse().unwrap(), path.to_owned())
}

struct Browser {
    port: u16,
    session: String,
    _driver: Running,
}

impl Browser {
    fn start(scratch: &Scratch) -> Option<Self> {
        let Ok(mut driver) = Command::new("chromedriver").arg("--port=0").stdout(Stdio::piped()).spawn()
        else {
            assert!(std::env::var_os("CI").is_none(), "chromedriver is missing");
            skip("a browser test, since chromedriver is not on the PATH");
            return None;
        };
        let port = line_after(driver.stdout.take().unwrap(), "successfully on port ")
            .trim_end_matches('.')
            .parse()
            .unwrap();
        let mut browser = Self { port, session: String::new(), _driver: Running(driver) };
        let quiet = "--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking --disable-component-update --disable-sync";
        let mut arguments: Vec<String> = quiet.split(' ').map(String::from).collect();
        arguments.extend([
            format!("--user-data-dir={}", scratch.path("profile")),
            "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1".into(),
        ]);
        // Chromium refuses to start as root with its sandbox on.
        let is_root = std::os::unix::fs::MetadataExt::uid(&std::fs::metadata(scratch.path("")).unwrap()) == 0;
        arguments.extend(is_root.then(|| "--no-sandbox".into()));
        let started = browser
            .send("", json!({"capabilities": {"alwaysMatch": {"goog:chromeOptions": {"args": arguments}}}}));
        browser.session =
            format!("/{}", started["sessionId"].as_str().unwrap_or_else(|| panic!("{started}")));
        Some(browser)
    }

    fn send(&self, path: &str, body: Value) -> Value {
        let (_, reply) =
            http(self.port, &format!("POST /session{}{path}", self.session), "", &body.to_string());
        serde_json::from_str::<Value>(&reply).unwrap()["value"].take()
    }

    fn script(&self, script: &str) -> Value {
        self.send("/execute/sync", json!({"script": script, "args": []}))
    }

    /// The page's text, once it has loaded and holds `wanted`.
    fn wait_for(&self, wanted: &str) -> String {
        let text = |_| {
            std::thread::sleep(Duration::from_millis(50));
            self.script("return document.readyState == 'complete' ? document.body.innerText : ''")
                .as_str()
                .filter(|text| text.contains(wanted))
                .map(String::from)
        };
        (0..12_000).find_map(text).unwrap_or_else(|| panic!("the page never said {wanted:?}"))
    }

    fn click(&self, reply: &str, times: usize) {
        let button = self
            .send("/element", json!({"using": "css selector", "value": format!("button[value={reply}]")}));
        let mut actions = vec![json!({"type": "pointerMove", "origin": button, "x": 0, "y": 0})];
        actions.extend(
            (0..times)
                .flat_map(|_| ["pointerDown", "pointerUp"].map(|kind| json!({"type": kind, "button": 0}))),
        );
        self.send("/actions", json!({"actions": [{"type": "pointer", "id": "mouse", "actions": actions}]}));
    }

    fn press(&self, key: &str) {
        self.send("/actions", json!({"actions": [{"type": "key", "id": "keys", "actions": (["keyDown", "keyUp"].map(|kind| json!({"type": kind, "value": key})))}]}));
    }
}

impl Drop for Browser {
    fn drop(&mut self) {
        if !self.session.is_empty() {
            http(self.port, &format!("DELETE /session{}", self.session), "", "");
        }
    }
}

#[test]
fn a_whole_run_in_chromium_with_a_reload_an_undo_and_a_double_click() {
    let scratch = Scratch::new();
    let Some(browser) = Browser::start(&scratch) else { return };
    let (mut program, port, path) =
        serve(&scratch, &["mcf", "-t", "abilene", "--queries", "4", "--journal", &scratch.path("journal")]);
    browser.send("/url", json!({"url": format!("http://127.0.0.1:{port}{path}")}));
    browser.wait_for("Question 1 of 4");
    assert_eq!(
        browser.script(
            "return [...document.querySelectorAll('svg.map')].map(map => map.querySelectorAll('path').length)"
        ),
        json!([28, 28])
    );
    browser.click("a", 2);
    let second = browser.wait_for("Question 2 of 4");
    browser.send("/refresh", json!({}));
    assert_eq!(browser.wait_for("Question 2 of 4"), second);
    browser.press("a");
    browser.wait_for("Question 3 of 4");
    browser.click("undo", 1);
    assert_eq!(browser.wait_for("Question 2 of 4"), second);
    browser.press("b");
    browser.wait_for("Question 3 of 4");
    browser.click("tie", 1);
    browser.wait_for("Question 4 of 4");
    browser.click("a", 1);
    browser.wait_for("Your objective");
    browser.click("undo", 1);
    browser.wait_for("Question 4 of 4");
    browser.click("b", 1);
    let last = browser.wait_for("Your objective");

    let result: Value =
        serde_json::from_str(&http(port, &format!("GET {path}result.json"), "", "").1).unwrap();
    assert_eq!(
        list(&result["steps"]).iter().map(|step| &step["answer"]).collect::<Vec<_>>(),
        ["a", "b", "tie", "b"]
    );
    assert!(last.contains(result["objective"].as_str().unwrap()));
    browser.click("close", 1);
    assert!(program.0.wait().unwrap().success());
    assert_eq!(
        serde_json::from_slice::<Value>(&std::fs::read(scratch.path("out.json")).unwrap()).unwrap(),
        result
    );
    assert_eq!(
        dialogue(&ok(&[
            "learn",
            "mcf",
            "-t",
            "abilene",
            "--queries",
            "4",
            "--journal",
            &scratch.path("journal")
        ])),
        dialogue(&result)
    );
}

#[test]
fn five_metrics_and_the_buttons_are_on_the_first_screen() {
    let scratch = Scratch::new();
    let Some(browser) = Browser::start(&scratch) else { return };
    let mut sketch = String::from(
        "real x[0..5] = ??(0, 1); assert sum(i in 1..5: x[i]) == 2 * x[0]; bool on[links] = ??;",
    );
    for (at, title) in
        ["Admitted traffic (%)", "Yearly rent (k$)", "Licences", "Mean delay (ms)", "Peak utilisation"]
            .iter()
            .enumerate()
    {
        sketch += &format!(
            "{} m{at} = {} * x[{at}], \"{title}\";",
            if at == 0 { "maximize" } else { "minimize" },
            12_345 / 9_i32.pow(at as u32)
        );
    }
    let (_program, port, path) = serve(&scratch, &[&scratch.file("five.sk", sketch), "-t", "abilene"]);
    // A browser's own bars take some of each screen's height.
    for (width, height, wanted, count) in [(1366, 625, ".metric, .plot", 6), (390, 664, ".metric", 5)] {
        let screen = json!({"width": width, "height": height, "deviceScaleFactor": 1, "mobile": width < 500});
        browser.send(
            "/goog/cdp/execute",
            json!({"cmd": "Emulation.setDeviceMetricsOverride", "params": screen}),
        );
        browser.send("/url", json!({"url": format!("http://127.0.0.1:{port}{path}")}));
        browser.wait_for("Question 1 of 10");
        let seen = browser.script(&format!(
            "const bar = document.querySelector('button.a').form;
             const seen = (parts, floor) => [...parts].map(part => part.getBoundingClientRect())
                 .filter(box => box.height > 0 && box.top >= 0 && box.bottom <= floor && box.left >= 0 && box.right <= {width}).length;
             const above = selector => seen(document.querySelectorAll(selector), bar.getBoundingClientRect().top);
             return [innerWidth, above('{wanted}'), above('.metric .value'), seen(bar.querySelectorAll('button'), {height})]"
        ));
        assert_eq!(seen, json!([width, count, 10, 5]));
    }
}

/// No search can settle this need soon: it asks for an exact split of large random numbers, several times over.
#[test]
fn long_work_after_steering_says_so_and_can_be_called_off() {
    let scratch = Scratch::new();
    let sketch = "bool take[0..40] = ??; maximize gain = sum(i in 0..40 if take[i]: i); minimize cost = count(i in 0..40 if take[i]);
        int size(int k, int i) { return (i * i * i * 7919 + k * k * i * 104729 + k * i * i * 31) % 1009; }
        bool splits = all(k in 1..6: sum(i in 0..40 if take[i]: size(k, i)) == 10000);";
    let (_program, port, path) = serve(&scratch, &[&scratch.file("split.sk", sketch), "--timeout", "600"]);
    let page = |wanted: &str| {
        (0..100)
            .map(|_| http(port, &format!("GET {path}"), "", "").1)
            .find(|page| page.contains(wanted))
            .expect(wanted)
    };
    let reply = |form: &str| http(port, &format!("POST {path}answer"), "", form);
    page("Question 1 of");
    reply("turn=1&reply=need&claim=splits");
    assert!(page("Call it off").contains("need splits"));
    reply("turn=1&reply=call+off");
    assert!(page("`need splits` was called off").contains("Question 1 of"));
    reply("turn=2&reply=b");
    page("Question 2 of");
}

#[test]
fn only_the_page_itself_can_answer_and_only_once() {
    let scratch = Scratch::new();
    let (_program, port, path) = serve(&scratch, &["mcf", "-t", "abilene"]);
    let question = || {
        (0..100)
            .find_map(|_| {
                Some(
                    http(port, &format!("GET {path}"), "", "").1.split_once("<h1>Question ")?.1[..1]
                        .to_owned(),
                )
            })
            .unwrap()
    };
    let answer =
        |path: &str, headers: &str| http(port, &format!("POST {path}answer"), headers, "turn=1&reply=a").0;
    assert_eq!(question(), "1");
    let wrong_token = format!("/{}/", "0".repeat(32));
    let refused = [
        ("/", ""),
        (&wrong_token, ""),
        (&path, "Origin: http://other.example\r\n"),
        (&path, "Origin: null\r\n"),
        (&path, "Host: other.example\r\n"),
    ];
    for (path, headers) in refused {
        assert_eq!(
            (answer(path, headers), http(port, &format!("GET {path}"), headers, "").0),
            (403, 403),
            "{path} {headers}"
        );
    }
    assert_eq!(question(), "1");
    for _ in 0..2 {
        assert_eq!(
            (answer(&path, &format!("Origin: http://127.0.0.1:{port}\r\n")), question().as_str()),
            (303, "2")
        );
    }
}

#[test]
fn a_report_stands_alone_and_names_stay_text() {
    let scratch = Scratch::new();
    let network = scratch.file("links.csv", "source,target\n<script>alert(1)</script>,b\nb,\"x\"\" onload=\"\"y\"\n\"x\"\" onload=\"\"y\",<script>alert(1)</script>\n");
    for [command, flag] in [["solve", "--maximize"], ["learn", "--oracle"]] {
        ok(&[
            command,
            "mcf",
            "-t",
            &network,
            flag,
            "throughput - latency / 2",
            "--report",
            &scratch.path("report.html"),
        ]);
        let page = std::fs::read_to_string(scratch.path("report.html")).unwrap();
        assert!(page.contains("<svg class=\"map\"") && page.contains("&lt;script&gt;alert(1)"));
        assert!(!page.contains("<script") && !page.contains("onload=\"") && !page.contains("http"));
    }
    run(&[
        "solve",
        "mcf",
        "-t",
        "abilene",
        "--maximize",
        "throughput",
        "--report",
        &scratch.path("no/such.html"),
    ])
    .fails(2, &["folder does not exist"]);
}

#[test]
fn huge_requests_and_idle_connections_do_not_stop_the_page() {
    let scratch = Scratch::new();
    let (_program, port, path) = serve(&scratch, &["mcf", "-t", "abilene"]);
    let mut open = Vec::new();
    for target in ["/".to_owned(), format!("{path}answer")] {
        for length in ["99999999999999", "5"].repeat(10) {
            let mut stream = TcpStream::connect(("127.0.0.1", port)).unwrap();
            write!(
                stream,
                "POST {target} HTTP/1.1\r\nHost: 127.0.0.1:{port}\r\nContent-Length: {length}\r\n\r\n"
            )
            .unwrap();
            open.push(stream);
        }
        open.push(TcpStream::connect(("127.0.0.1", port)).unwrap());
    }
    assert_eq!(http(port, &format!("GET {path}"), "", "").0, 200);
    drop(open);
    assert_eq!(http(port, &format!("POST {path}answer"), "", &"x".repeat(20_000)).0, 413);
    assert_eq!(http(port, &format!("GET {path}"), "", "").0, 200);
}
