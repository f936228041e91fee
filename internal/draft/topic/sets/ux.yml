title: UX
aliases: [ui, usability, experience]
groups:
  - category: Flow
    questions:
      - {quality: Completeness, about: 'able to|navigat|menu|button|link|page|screen', ask: "Is it stated where each action starts, and where the person is once it is done?"}
      - {quality: Clarity, about: 'show|display|see\b|view|list', ask: "Is what is shown specified, with its order and what matters most?"}
      - {quality: Coverage, about: 'undo|cancel|confirm|delet|remov', ask: "Does the spec say which actions can be undone, and which must be confirmed?"}
      - {quality: Completeness, about: 'default|remember|prefer|setting', ask: "Are the defaults stated, and which choices are remembered?"}
  - category: States
    questions:
      - {quality: Coverage, about: 'empty|no results|none\b|first (use|time)', ask: "Is it specified what a person sees when there is nothing to show?"}
      - {quality: Measurability, about: 'loading|progress|wait|seconds?', ask: "Is it specified what a person sees while waiting, and after how long?"}
      - {quality: Clarity, about: 'error|fail|refus|reject|invalid', ask: "Does each failure have a stated message, a way forward, and a rule for what was typed?"}
      - {quality: Completeness, about: 'notif|e-?mail|remind|told|tell|message', ask: "Is it stated how a person learns that something has happened?"}
  - category: Reach
    questions:
      - {quality: Coverage, about: 'mobile|phone|tablet|responsive|browser|offline', ask: "Are the supported devices and screen sizes named?"}
      - {quality: Consistency, about: 'language|locale|translat|time.?zone|date', ask: "Are language, time zone and date format specified in one way throughout?"}
