# A question points at the requirements whose words match "about", and is marked as a gap if none does.
title: Security
aliases: [sec, privacy]
groups:
  - category: Access
    questions:
      - {quality: Completeness, about: 'authentic|sign.?in|signed.in|log.?in|logged.in|anonymous|guest|session', ask: "Does the spec say who must be signed in, and what happens to someone who is not?"}
      - {quality: Coverage, about: 'authori[sz]|permission|role|admin|owner|only', ask: "Is it stated, for each action, who may take it and who may not?"}
      - {quality: Clarity, about: 'refus|reject|den(y|ie)|forbid', ask: "Is it clear what a refused person is told, and what the refusal must not reveal?"}
      - {quality: Completeness, about: 'expir|revok|time.?out', ask: "Does the spec say when access ends, and how it is withdrawn early?"}
  - category: Data
    questions:
      - {quality: Completeness, about: 'personal|e-?mail|address|phone|password|payment|private|sensitive', ask: "Is the personal or secret data named, with who may see it?"}
      - {quality: Measurability, about: 'retain|retention|delet|eras|purg|archiv', ask: "Is there a stated period for which data is kept, and a rule for deleting it?"}
      - {quality: Completeness, about: 'encrypt|hash|secret|token|credential', ask: "Is the protection of secrets specified, both in storage and in transit?"}
  - category: Misuse
    questions:
      - {quality: Coverage, about: 'valid|invalid|upload|import|input|pars', ask: "Are the limits on input stated, with what happens to input that breaks them?"}
      - {quality: Measurability, about: 'rate|limit|at most|attempts|quota|throttl', ask: "Is there a figure for how often one person may try, and a stated result of passing it?"}
      - {quality: Completeness, about: 'audit|log(s|ged)?\b|record|alert', ask: "Does the spec say which events are recorded, and who reads the record?"}
