//! The `html`, `markdown` and `latex` formats.

use pulldown_cmark::{Event, Parser, Tag};
use serde_json::{Value as Json, json};

use crate::support::{Outcome, substep, substep_among};

const SQUARE: &str = "(define (square x) (* x x)) (display (+ (square 3) 1))";
/// It holds, prints and raises whatever could end a script, a code block or a TeX group.
const AWKWARD: &str = r#"(define text "</script><!-- <b>
````
\\end{document}}$&#^_%~ é λ")
(display text) (error text)"#;

fn step(format: &str, program: &str, flags: &[&str]) -> Outcome {
    substep(&[&["step", "--format", format, "-e", program], flags].concat())
}

fn stored(page: &str) -> Json {
    let data = page.split_once(r#"id="substep-steps">"#).unwrap().1;
    serde_json::from_str(data.split_once('<').unwrap().0).unwrap()
}

fn rules(stored: &Json) -> Vec<String> {
    let views = stored["views"].as_array().unwrap().iter();
    views.map(|view| format!("{} {}", view["step"], view["rule"].as_str().unwrap())).collect()
}

#[test]
fn html_holds_the_selected_steps() {
    let whole = stored(&step("html", SQUARE, &["--every", "2"]).success());
    assert_eq!((&whole["version"], &whole["extent"]["isWhole"]), (&json!(1), &json!(true)));
    assert_eq!(rules(&whole), ["2 comb", "4 comb", "5 end"]);
    assert_eq!(whole["views"][0]["after"]["expression"]["text"], "(display (+ (* 3 3) 1))");
    let part = stored(&step("html", SQUARE, &["--at", "1..2", "--style", "letrec"]).success());
    assert_eq!((rules(&part).len(), &part["options"]["view"]), (2, &json!("letrec")));
}

#[test]
fn a_run_that_reaches_the_limit_still_gives_a_whole_file() {
    for (format, ending) in
        [("html", "</html>\n"), ("markdown", "```\n"), ("latex", "{document}\n")]
    {
        let outcome = step(format, "(define (p) (p)) (p)", &["--limit", "3"]);
        outcome.assert_fails(3, "limit");
        assert!(outcome.output.ends_with(ending), "{format}");
        assert!(step(format, "", &[]).success().ends_with('\n'));
    }
}

#[test]
fn text_stays_text_in_html() {
    let page = step("html", AWKWARD, &[]).output;
    assert_eq!((page.matches("</script").count(), page.matches("<!--").count()), (2, 0));
    let stored = stored(&page);
    let end = stored["views"].as_array().unwrap().last().unwrap();
    assert_eq!(stored["texts"][end["source"].as_u64().unwrap() as usize], AWKWARD);
    assert!(end["error"]["message"].as_str().unwrap().contains("</script>"));
}

#[test]
fn text_stays_text_in_markdown() {
    let name = "a`[b](c)_.scm";
    let arguments = ["step", "--format", "markdown", name];
    let handout = substep_among(&[(name, AWKWARD.as_bytes())], &arguments, "").output;
    let (mut prose, mut code, mut is_in_code) = (Vec::new(), String::new(), false);
    for event in Parser::new(&handout) {
        match event {
            Event::Start(Tag::CodeBlock(_)) => is_in_code = true,
            Event::Start(Tag::Heading { .. }) | Event::End(_) => is_in_code = false,
            Event::Text(text) if is_in_code => code += &text,
            Event::Text(text) | Event::Code(text) => prose.push(text.to_string()),
            other => panic!("{other:?} in {handout}"),
        }
    }
    assert_eq!(prose, [name, "Steps"]);
    assert!(code.starts_with(AWKWARD) && code.contains(";Output: ````\n"), "{code}");
}

#[test]
fn text_stays_text_in_latex() {
    let handout = step("latex", AWKWARD, &[]).output;
    let body = handout.split_once(r"\begin{document}").unwrap().1;
    let body = body.strip_suffix("\\end{document}\n").unwrap();
    let own = "section normalfont ttfamily codeline remark redex result bigskip symbol codepoint \
               textasciigrave allowbreak";
    for rest in body.split('\\').skip(1).filter(|rest| !rest.starts_with(' ')) {
        let command = rest.split(|character: char| !character.is_alphabetic()).next().unwrap();
        assert!(own.split(' ').any(|name| name == command), "\\{rest}");
    }
    assert!(!body.contains(['$', '&', '#', '^', '_', '%', '~', 'λ']), "{body}");
    assert!(body.lines().all(|line| line.matches('{').count() == line.matches('}').count()));
    assert!(body.contains(r"é\ \codepoint{03BB}"));
}

#[test]
fn handouts_show_the_program_and_its_numbered_steps() {
    let expected = format!(
        "# `-e`

```scheme
{SQUARE}
```

## Steps

```scheme
(define (square x) (* x x))                           ; given
(display (+ (square 3) 1))                            ; 1 start
(display (+ (* 3 3) 1))                               ; 2 comb
(display 10)                                          ; 4 comb
;Output: 10
```
"
    );
    assert_eq!(step("markdown", SQUARE, &["--at", "1,2,4", "--finish"]).success(), expected);
    let latex = step("latex", SQUARE, &[]).success();
    assert!(
        latex.contains(r"\codeline{3 comb}{(display\ \redex{(+\ }\result{\redex{9}}"),
        "{latex}"
    );
}
