//! `substep check`.

use std::path::PathBuf;
use std::rc::Rc;

use clap::Args;
use serde_json::json;
use substep_flags::{LanguageOptions, ProgramOptions};
use substep_learning::derivation::{Finding, Mistake, Report, Setting, Source, Verdict, check};
use substep_runtime::source::{Program, Sources};
use substep_runtime::{Error, ErrorKind, Host, SourceId, Span};
use substep_world::{Console, Refusal, Severity, Status, refusal, system};

use crate::RecordFormat;

#[derive(Args)]
pub struct Check {
    /// The program's file
    program: PathBuf,
    /// A file of derivations, or - for standard input [default: the program's comments]
    steps: Option<PathBuf>,
    /// What the verdicts are written as
    #[arg(long, value_enum, default_value = "text")]
    format: RecordFormat,
    #[command(flatten)]
    language: LanguageOptions,
}

impl Check {
    pub fn execute(self) -> Result<Status, Refusal> {
        let (console, options) = (Console::new(), ProgramOptions::of_file(&self.program));
        let mut runtime = self.language.runtime(&console, options.command_line())?;
        let (settings, main) = (runtime.settings.clone(), options.source(&mut runtime)?);
        let steps = self
            .steps
            .as_ref()
            .map(|file| ProgramOptions::of_file(file).source(&mut runtime))
            .transpose()?;
        if let Some(error) = Program::read(&mut runtime, main).read_error {
            if steps.is_some() {
                return Ok(console.conclude(&mut runtime, Err(error)));
            }
            runtime
                .warnings
                .push(error.hint("from here on, the text is read as if it were comments"));
        }
        console.show_warnings(&mut runtime);
        let source = runtime.sources.get(main);
        let program = Source {
            name: source.name.clone(),
            path: source.path.clone(),
            text: source.text.clone(),
        };
        let (language, file, heap) = (self.language, self.program, settings.max_heap);
        // The judge runs code many times over, so that may read files but has no other effect.
        let host = move || {
            let files =
                Box::new(substep_world::ReadOnly(system(&Console::new(), Vec::new(), heap).files));
            language.confine(Host { files, ..Host::default() }, Some(&file)).unwrap_or_default()
        };
        let text = steps.map(|it| runtime.sources.get(it).text.as_str());
        let report = check(Setting { settings, host: Rc::new(host) }, program, text);
        let source = steps.unwrap_or(main);
        if report.findings.is_empty() {
            return Err(refusal(format!(
                "no derivation was found in {}",
                runtime.sources.get(source).name
            ))
            .hint("write an expression, and under it what it becomes, one step to a line"));
        }
        let verdicts =
            Verdicts { console: &console, sources: &runtime.sources, source, report: &report };
        let shown =
            if self.format == RecordFormat::Text { verdicts.as_text() } else { verdicts.as_json() };
        let is_wrong = verdicts.count("wrong") > 0;
        let status = console.conclude(&mut runtime, shown);
        Ok(if is_wrong && status == Status::DONE { Status::PROGRAM_ERROR } else { status })
    }
}

struct Verdicts<'a> {
    console: &'a Console,
    sources: &'a Sources,
    source: SourceId,
    report: &'a Report,
}

fn word(finding: &Finding) -> &'static str {
    match finding.verdict {
        Verdict::Follows => "follows",
        Verdict::Wrong(_) => "wrong",
        Verdict::Undecided => "undecided",
    }
}

fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

impl Verdicts<'_> {
    fn count(&self, verdict: &str) -> usize {
        self.report.findings.iter().filter(|it| word(it) == verdict).count()
    }

    fn span(&self, place: &std::ops::Range<usize>) -> Span {
        Span { source: self.source, start: place.start as u32, end: place.end as u32 }
    }

    fn as_text(&self) -> Result<(), Error> {
        for finding in &self.report.findings {
            let complaint =
                |message, place| Error::new(ErrorKind::Run, message).at(self.span(place));
            let (severity, error) = match &finding.verdict {
                Verdict::Follows => continue,
                Verdict::Undecided => {
                    let why = "the search is bounded, and needs values for all names, and no assignment unless the steps are the machine's own";
                    (
                        Severity::Warning,
                        complaint("could not decide whether this line follows", &finding.place)
                            .hint(why),
                    )
                }
                Verdict::Wrong(slip) => {
                    let nearest = slip
                        .nearest
                        .iter()
                        .map(|it| format!("the nearest line that follows is {it}"));
                    let flag = (slip.mistake == Mistake::NormalOrder)
                        .then(|| "--pass normal checks a derivation in normal order".to_owned());
                    let error =
                        complaint("this line does not follow", &slip.part).hint(&slip.explanation);
                    (Severity::Error, nearest.chain(flag).fold(error, Error::hint))
                }
            };
            self.console.say_diagnostic(severity, &error, self.sources)?;
        }
        let Report { findings, derivations } = self.report;
        let other_order = findings.iter().filter(|it| it.is_in_other_order).count();
        let parts = [
            (self.count("follows"), "right"),
            (other_order, "of those in normal order, which the comments speak of"),
            (self.count("wrong"), "wrong"),
            (self.count("undecided"), "undecided"),
        ];
        let parts: Vec<String> = parts
            .iter()
            .filter(|it| it.0 > 0)
            .map(|(count, what)| format!("{count} {what}"))
            .collect();
        let (lines, derivations) =
            (counted(findings.len(), "line"), counted(*derivations, "derivation"));
        self.console.say(&format!("{lines} judged, in {derivations}: {}", parts.join(", ")))
    }

    /// Fields may be added, but never changed.
    fn as_json(&self) -> Result<(), Error> {
        for finding in &self.report.findings {
            let span = self.span(&finding.place);
            let mut record = json!({
                "kind": "line", "file": self.sources.get(self.source).name, "line": self.sources.line_column(span).0,
                "derivation": finding.derivation, "text": self.sources.text(span), "verdict": word(finding),
            });
            if let Verdict::Wrong(slip) = &finding.verdict {
                record["mistake"] = slip.mistake.name().into();
                record["message"] = slip.explanation.clone().into();
                record["part"] = self.sources.text(self.span(&slip.part)).into();
                record["nearest"] = slip.nearest.clone().into();
            }
            self.console.say(&record.to_string())?;
        }
        let summary = json!({
            "kind": "end", "derivations": self.report.derivations, "judged": self.report.findings.len(),
            "follow": self.count("follows"), "wrong": self.count("wrong"), "undecided": self.count("undecided"),
        });
        self.console.say(&summary.to_string())
    }
}
