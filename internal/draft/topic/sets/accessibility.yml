title: Accessibility
aliases: [a11y]
groups:
  - category: Target
    questions:
      - {quality: Measurability, about: 'wcag|accessib|section 508|en 301', ask: "Is a standard named, with its version and level?"}
      - {quality: Completeness, about: 'screen.?reader|assistive|voice', ask: "Are the assistive technologies that must work named?"}
  - category: Operation
    questions:
      - {quality: Coverage, about: 'keyboard|click|tap|drag|swipe|hover|shortcut', ask: "Is a way to do it by keyboard specified for every action?"}
      - {quality: Clarity, about: 'focus|dialog|modal|pop.?up|menu', ask: "Does the spec say where the focus goes when something opens, closes or is removed?"}
      - {quality: Coverage, about: 'time.?out|expir|countdown|time limit', ask: "Is it stated whether a person is warned of a time limit, and can extend it?"}
  - category: Perception
    questions:
      - {quality: Completeness, about: 'image|icon|chart|photo|video|audio|diagram', ask: "Is a text alternative required for everything that is not text?"}
      - {quality: Measurability, about: 'colou?r|contrast|highlight|theme', ask: "Is there a figure for contrast, and a second cue wherever colour carries meaning?"}
      - {quality: Coverage, about: 'zoom|resiz|font|text size|animat|motion', ask: "Is the behaviour specified for enlarged text and for reduced motion?"}
      - {quality: Clarity, about: 'error|invalid|refus|message|status|notif', ask: "Does the spec say how errors and changes reach someone who cannot see the screen?"}
