apiVersion: v2
name: specbot
description: A GitHub App for spec-driven development in issues and pull requests
type: application
version: 0.1.0
appVersion: v0.1.0
kubeVersion: ">=1.25.0-0"
